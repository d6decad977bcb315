"""What a source hands to the collection: a batch of events, each with its tracks in the silicon. Private."""

from dataclasses import dataclass

from sercat.models.arrays import Floats
from sercat.models.collection.packets import Tracks


@dataclass(frozen=True)
class Incoming:
    """The events are those of `trials` histories. Their weights over the trials are chances for each particle sent."""

    tracks: Tracks
    weight: Floats
    trials: int

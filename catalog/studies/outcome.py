"""What a study that has been run gave: its evidence, and the answer to each section's query."""

import re
from dataclasses import dataclass

from sercat.catalog.review.evidence import Evidence, gather
from sercat.catalog.store.database import Database
from sercat.catalog.store.querying import QueryResult, run_study_query
from sercat.catalog.store.records import StudyRecord
from sercat.catalog.store.runs import latest_study
from sercat.catalog.studies import study_files
from sercat.catalog.studies.run_queue import at_place
from sercat.catalog.studies.study_files import Section, Study
from sercat.models.errors import InputError


@dataclass(frozen=True)
class StudyOutcome:
    """`answers` has one for each section, which is None where that has no query."""

    name: str
    quick: bool
    study: Study
    evidence: Evidence
    answers: list[QueryResult | None]


def _answer(database: Database, record: StudyRecord, study: Study, section: Section) -> QueryResult | None:
    with at_place(f'{record.name}.toml, section "{section.title}"'):
        return None if section.sql is None else run_study_query(database, record.study, study.views, section.sql)


def study_outcome(database: Database, name: str) -> StudyOutcome:
    with database.reading():
        record = latest_study(database, name) or latest_study(database, re.sub(r"^.*/|\.toml$", "", name))
        if record is None:
            raise InputError(f'the study "{name}" has not been run in {database.path}: run `sercat study {name}` first')
        study = study_files.parse(record.definition, f"{record.name}.toml")
        evidence = gather(database, [step["run"] for step in record.steps], record.datasets)
        answers = [_answer(database, record, study, section) for section in study.section]
    return StudyOutcome(record.name, record.quick, study, evidence, answers)

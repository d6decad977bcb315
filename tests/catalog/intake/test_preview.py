"""The questions on a sheet, and their answers. The sheets are made up."""

import pytest

from sercat.catalog.intake.preview import preview
from sercat.catalog.intake.questions import reading_options

HEAD = "device,particle,LET,fluence,events"


@pytest.mark.parametrize(
    ("text", "lines", "column", "answer"),
    [
        (f"{HEAD}\nA,ion,1,1e6,5\nA,ion,2,many,3", [3], 3, "--skip-lines 3"),
        (f"{HEAD},Tom's resets\nA,ion,1,1e6,5,1\nA,ion,2,1e6,3,2", [], 5, "--note Tom's resets"),
        ("device,LET,fluence,events\nA,1,1e6,5", [], None, "--set particle=heavy-ion"),
        ("device,particle,LET,sigma\nA,ion,1,1e-8", [2], 3, "--unit sigma=cm2/bit"),
        (f"{HEAD},date\nA,ion,1,1e6,5,01/02/2024", [2], 5, "--date-order dmy"),
        (f"{HEAD}\nA,ion,1,1e6,5\nA,ion,2,1e6,3,7", [3], None, "--skip-lines 3"),
        ("device;particle;LET;fluence;events\nA;ion;1,234;1e6;5", [2], 2, "--decimal comma"),
    ],
)
def test_each_question_is_at_its_place_and_an_answer_settles_it(write, text, lines, column, answer):
    sheet = write("runs.csv", text)
    (question,) = preview("counts", sheet, []).questions
    assert (question.lines, question.column) == (lines, column) and answer in question.answers
    settled = preview("counts", sheet, [answer])
    assert settled.questions == [] and settled.rows


def test_a_later_answer_takes_the_place_of_one_on_the_same_thing():
    answers = [
        "--note N",
        "--unit let=pC/um",
        "--skip-lines 4",
        "--column events=N",
        "--skip-lines 9",
        "--unit let=MeV cm2/g",
    ]
    assert reading_options(answers) == {"skip_lines": "4,9", "column": {"events": "N"}, "unit": {"let": "MeV cm2/g"}}


def test_the_answers_offered_on_the_shared_sheets_settle_their_questions(shared):
    offered = 0
    for sheet in sorted((shared / "cases/sheets").iterdir()):
        given = []
        while (found := preview("counts", sheet, given)).is_refused and 'no column "' in found.questions[0].text:
            lacking = found.questions[0].text.split('"')[1]
            if lacking not in ("device", "particle"):
                break
            given.append(f"--set {lacking}={'A' if lacking == 'device' else 'heavy-ion'}")
        for question in (question for question in found.questions if not question.is_refusal):
            for answer in question.answers[:3]:
                offered += 1
                after = preview("counts", sheet, [*given, answer])
                assert question.text not in [each.text for each in after.questions] or answer == "--sheet all"
                assert not after.is_refused or after.questions[0].blanks, (sheet.name, answer, after.questions)
    assert offered > 15

"""The studies' pictures, drawn from their tables alone."""

from experiments.studies.figures import learners, levels, patterns
from experiments.studies.results import Results

_PICTURES = {
    "architectures": [learners.gains, learners.curves, patterns.departures, patterns.overview],
    "goals": [learners.ablation],
    "paper_two_city": [learners.curves],
    "paper_friday": [learners.curves],
    "paper_learners": [learners.gains, learners.curves],
    "peak_goals": [learners.gains],
    "peak_learners": [learners.gains],
    "ladder_two_city": [learners.ladder],
    "ladder_friday": [learners.ladder],
    "line_scorer": [learners.curves],
    "fare": [levels.against_level],
    "distance": [levels.against_level],
    "three_city": [levels.boxes, levels.periods],
    "weekdays": [levels.against_level, levels.drivers, patterns.surge],
    "supply": [levels.against_level],
    "demand": [levels.against_level],
}


def draw(results: Results) -> None:
    for picture in _PICTURES[results.study.name]:
        picture(results)

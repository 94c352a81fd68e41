"""What to expect of a new model, in words, from the windows that were held out while its timeline was learned."""

from statistics import median

from harx.chain.scoring import label_windows, settings_by_stage
from harx.chain.staging import NestedFold
from harx.timeline.settings import Settings
from harx.timeline.smoothing import ASSUMED_BOUT

_WHEN = {
    "subjects": "On a new person",
    "recordings": "On the same people, on another occasion",
    "blocks of time": "On the same people, on this occasion",
}


def expectations(nested: NestedFold, settings: Settings) -> list[str]:
    if not nested.inner:
        return []
    real_order = nested.windows.real_order
    stages = settings_by_stage(settings, real_order)
    scored = label_windows([(nested, nested.held_out)], stages[list(stages)[-1]])
    scores = scored.scores()
    sentence = f"{_WHEN[nested.unit]}, expect the right activity about {scores['accuracy']:.0f}% of the time"
    by_subject = list(scored.accuracy_by_subject.values())
    if nested.unit == "subjects":
        sentence += (
            f" (from {min(by_subject):.0f}% to {max(by_subject):.0f}% over the {len(by_subject)} people held out in "
            f"turn, with a median of {median(by_subject):.0f}%)"
        )
    sentences = [f"{sentence}."]
    if scores["unknown"]:
        sentences.append(f"That counts as wrong the {scores['unknown']:.0f}% of known motion that is marked unknown.")
    weakest = min(scored.by_activity(), key=lambda record: record["f1"])
    sentences.append(f"The weakest activity is {weakest['activity']}, with an F1 of {weakest['f1']:.0f}.")
    if real_order:
        sentences.append(f"It finds {scores['bouts']:,} bouts where there are {scores['true_bouts']:,}.")
    elif settings.smoothing == "hmm":
        sentences.append(
            "The training recordings show no changes of activity, so these scores are without smoothing, which "
            f"assumes that an activity lasts about {ASSUMED_BOUT:.0f} s."
        )
    return sentences

"""A model with memory needs its windows in time order. This is what that asks of the rest of an experiment."""

from dataclasses import replace

from harx.core.errors import InputError
from harx.spec.experiment import Experiment, Step


def classifiers(experiment: Experiment) -> list[Step]:
    """The experiment's classifier, those inside its selectors, and those that it tunes among."""
    found = [experiment.classifier]
    for selector in experiment.selector:
        found += [value for value in selector.params.values() if isinstance(value, Step)]
    for _, candidate in experiment.tune:
        found += classifiers(candidate)
    return found


def _why_in_order(experiment: Experiment) -> str:
    with_memory = [step.name for step in classifiers(experiment) if step.cls.memory]
    return f"{with_memory[0]} has memory and must see each recording whole, in time order" if with_memory else ""


def check_folds(experiment: Experiment) -> None:
    """Refuse folds that would break the order. This is apart from the rest, because training makes no folds."""
    cv = experiment.cv
    why = _why_in_order(experiment)
    if why and not cv.cls.keeps_recordings_whole:
        raise InputError(
            f"{cv.where}: {why}, but {cv.name} shuffles or parts its windows. Use subject_kfold or recording_kfold."
        )


def in_time_order(experiment: Experiment) -> Experiment:
    """Slide along whole recordings if any model has memory, and refuse whatever would break their order."""
    why = _why_in_order(experiment)
    if not why:
        return experiment
    segmentation = experiment.segmentation
    # None means that the spec left the choice open.
    if segmentation.params.get("continuous", False) is False:
        raise InputError(
            f"{segmentation.where}: {why}. Cutting at the labels would tell it where activities change. "
            "Use sliding, with continuous: true."
        )
    if experiment.balance:
        raise InputError(f"{experiment.balance.where}: {why}, and balancing takes windows out. Set balance: none.")
    if experiment.augment:
        raise InputError(f"{experiment.augment.where}: {why}, and copies have no place in it. Set augment: none.")
    return replace(experiment, segmentation=segmentation.having(continuous=True))

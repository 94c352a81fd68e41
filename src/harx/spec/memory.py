"""What a model with memory asks of the rest of an experiment."""

from dataclasses import replace

from harx.core.errors import InputError
from harx.spec.experiment import Experiment, Step


def classifiers(experiment: Experiment) -> list[Step]:
    """The experiment's classifier, those inside its selectors, and those that it tunes among."""
    nested = [value for step in experiment.selector for value in step.params.values() if isinstance(value, Step)]
    return [experiment.classifier, *nested, *(step for _, other in experiment.tune for step in classifiers(other))]


def in_time_order(experiment: Experiment) -> Experiment:
    """Slide along whole recordings if any model has memory, and refuse whatever would break their order."""
    model = next((step.name for step in classifiers(experiment) if step.cls.memory), None)
    if model is None:
        return experiment
    cut, cv = experiment.segmentation, experiment.cv
    why = f"{model} has memory and must see each recording whole, in time order"
    if cut.params.get("continuous", False) is False:
        raise InputError(
            f"{cut.where}: {why}. Cutting at the labels would tell it where activities change. "
            "Use sliding, with continuous: true."
        )
    if experiment.balance:
        raise InputError(f"{experiment.balance.where}: {why}, and balancing takes windows out. Set balance: none.")
    if experiment.augment:
        raise InputError(f"{experiment.augment.where}: {why}, and copies have no place in it. Set augment: none.")
    if not cv.cls.keeps_recordings_whole:
        raise InputError(
            f"{cv.where}: {why}, but {cv.name} shuffles or parts its windows. Use subject_kfold or recording_kfold."
        )
    return replace(experiment, segmentation=cut.having(continuous=True))

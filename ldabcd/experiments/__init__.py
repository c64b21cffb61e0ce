"""The five experiments of the LD-ABCD paper, rerun with its searches and with the guided one."""

from ldabcd.experiments.equivalent_pcs import EQUIVALENT_PCS
from ldabcd.experiments.exploitation import EXPLOITATION
from ldabcd.experiments.purity import PURITY
from ldabcd.experiments.relevant_pcs import RELEVANT_PCS
from ldabcd.experiments.report import Curve, Report, Surface, Table
from ldabcd.experiments.surfaces import SURFACES
from ldabcd.experiments.trial import DEFAULT_SEEDS, Experiment

__all__ = ["DEFAULT_SEEDS", "EXPERIMENTS", "Curve", "Experiment", "Report", "Surface", "Table"]

EXPERIMENTS: dict[str, Experiment] = {
    experiment.name: experiment
    for experiment in (PURITY, RELEVANT_PCS, EQUIVALENT_PCS, EXPLOITATION, SURFACES)
}

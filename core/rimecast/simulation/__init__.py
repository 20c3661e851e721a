"""A made-up cold-climate wind farm whose true ice state is known."""

from rimecast.simulation.demo import demo_farm
from rimecast.simulation.farm import SimulatedFarm, SimulationSettings, simulate_farm

__all__ = ["SimulatedFarm", "SimulationSettings", "demo_farm", "simulate_farm"]

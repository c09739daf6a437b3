"""A weather model's fields on pressure levels, in the package's data model."""

from ituatmos.atmospheres.pressure_levels.dataset import grid_of, in_our_model, is_weather_model
from ituatmos.atmospheres.pressure_levels.humidity import ModelPhase

__all__ = ["ModelPhase", "grid_of", "in_our_model", "is_weather_model"]

import ituatmos as ia
from ituatmos.core import schema


def test_every_unit_but_the_decibels_is_known_to_udunits(peer):
    units = peer("cf_units")
    for name, quantity in schema.QUANTITIES.items():
        if quantity.units not in (None, "dB", "dB km-1"):
            assert not units.Unit(quantity.units).is_unknown(), name


def test_every_result_is_in_the_data_model(table_2):
    results = [
        table_2.itu.derive(),
        table_2.itu.to_altitude(),
        table_2.itu.integrate(),
        table_2.itu.ducts(),
        ia.standard_atmosphere(0),
        ia.slant_path(table_2, 30, 30),
    ]
    results += [table_2.itu.fit_refractivity(model) for model in ("linear", "exponential", "piecewise", "hopfield")]
    for result in results:
        for name, variable in result.variables.items():
            assert variable.attrs.get("units") == schema.QUANTITIES[name].units

import decimal

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from pytest import approx

import ituatmos as ia
from ituatmos import p676
from ituatmos.standards.p676 import layers, rays


def test_specific_attenuation_at_two_points_of_itus_workbook():
    air = (7.5, 288.15, 1013.25 + 7.5 * 288.15 / 216.7)
    assert_allclose(
        p676.oxygen_specific_attenuation_from_frequency([1, 350], *air),
        [0.00538865816790655, 0.0368056270504571],
        rtol=1e-12,
    )
    assert_allclose(
        p676.vapour_specific_attenuation_from_frequency([1, 350], *air),
        [5.09046173249644e-05, 10.1226731395126],
        rtol=1e-12,
    )


def test_specific_attenuation_up_to_1000_ghz_against_itur(peer):
    other = peer("itur").models.itu676
    frequency = np.linspace(1, 1000, 400)
    for dry, density, temperature in ((1000, 20, 305), (300, 0.1, 230), (1, 0, 270)):
        ours = p676.specific_attenuation_from_frequency(
            frequency, density, temperature, dry + density * temperature / 216.7
        )
        assert_allclose(ours, other.gamma_exact(frequency, dry, density, temperature).value, rtol=1e-10)


def test_specific_attenuation_broadcasts():
    found = p676.specific_attenuation_from_frequency([[10], [20], [30]], [0, 5, np.nan, 10], 280, 900)
    assert found[1, 3] == approx(p676.specific_attenuation_from_frequency(20, 10, 280, 900), rel=1e-13)
    assert np.isnan(found).sum(axis=0).tolist() == [0, 0, 3, 0]


def test_frequencies_that_share_their_air_give_what_each_gives_alone():
    random = np.random.default_rng(676)
    air = random.uniform(0, 20, (10, 1, 9)), random.uniform(200, 310, (10, 1, 9)), random.uniform(300, 1050, 9)
    frequency = np.array([[1], [22.235], [60], [999]])
    together = p676.specific_attenuation_from_frequency(frequency, *air)
    paired = p676.specific_attenuation_from_frequency(*np.broadcast_arrays(frequency, *air))
    assert_allclose(together, paired, rtol=1e-13)


def test_many_points_give_what_each_gives_alone():
    random = np.random.default_rng(13)
    air = [random.uniform(*span, 12_001) for span in ((1, 1000), (0, 20), (200, 310), (300, 1050))]
    found = p676.specific_attenuation_from_frequency(*air)
    for place in (0, 4999, 5000, 12_000):
        assert found[place] == approx(p676.specific_attenuation_from_frequency(*(a[place] for a in air)), rel=1e-13)


class TestWorkbook:
    def test_350_specific_attenuations(self, real):
        table = pd.read_csv(real / "validation" / "p676_13_specific_attenuation.csv", skiprows=[1])
        air = (table.f, table.rho, table["T"], table.P + table.rho * table["T"] / 216.7)
        assert len(table) == 350
        assert_allclose(p676.oxygen_specific_attenuation_from_frequency(*air), table.gamma0, rtol=1e-9)
        assert_allclose(p676.vapour_specific_attenuation_from_frequency(*air), table.gammaw, rtol=1e-9)
        assert_allclose(p676.specific_attenuation_from_frequency(*air), table.gamma, rtol=1e-9)

    def test_922_layers(self, real):
        table = pd.read_csv(real / "validation" / "p676_13_a1_28GHz_30deg_0km_to_space.csv")
        points = layers.Layers(np.zeros(1), np.full(1, np.inf)).middles()
        air = ia.reference_atmosphere(points.altitude).itu.derive()
        state, index = (28, air.vapour_density, air.temperature, air.pressure), 1 + 1e-6 * air.refractivity.values
        beta, alpha, length = rays.zenith_angles(points, index, np.array([30.0]))
        ours = {
            "delta_km": points.thickness,
            "h_mid_km": points.altitude,
            "P_hPa": air.pressure,
            "T_K": air.temperature,
            "rho_gm3": air.vapour_density,
            "p_dry_hPa": air.dry_pressure,
            "e_hPa": air.vapour_pressure,
            "n": index,
            "beta_rad": beta,
            "alpha_rad": alpha,
            "gamma_o": p676.oxygen_specific_attenuation_from_frequency(*state),
            "gamma_w": p676.vapour_specific_attenuation_from_frequency(*state),
            "gamma": p676.specific_attenuation_from_frequency(*state),
        }
        for name, values in ours.items():
            assert_allclose(values, table[name], rtol=1e-9, err_msg=name)

        # The workbook takes a length of 0.2 m as the difference of two of 3186 km, which loses seven digits.
        # Its own formula on its own inputs, in 50 digits, gives our lengths; and it is within rounding of them.
        with decimal.localcontext(prec=50):
            rows = (
                map(decimal.Decimal, row)
                for row in zip(table.r_km, np.cos(table.beta_rad), table.delta_km, strict=True)
            )
            precise = [float(((r * cos) ** 2 + 2 * r * delta + delta**2).sqrt() - r * cos) for r, cos, delta in rows]
        assert_allclose(length, precise, rtol=1e-12)
        assert_allclose(length, table.a_km, rtol=1e-9, atol=2 * np.spacing(3186.0))

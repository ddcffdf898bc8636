import pytest
from hypothesis import given
from hypothesis import strategies as st

from protti_py import create_synthetic_data, example_experiment, example_truth, set_seed


def test_a_large_table_ends_on_rs_last_row():
    """Text order of 23 proteins and 11 conditions, and every rare branch on the way, matter."""
    data = create_synthetic_data(23, 0.6, 2, 11, mean_n_peptides=3, seed=1)
    assert len(data) == 1650
    assert data.iloc[-1].to_dict() == {
        "protein": "protein_23",
        "peptide": "peptide_23_12",
        "condition": "condition_9",
        "sample": "sample_22",
        "peptide_intensity": 17.412129488645622,
        "change": False,
        "change_peptide": False,
        "peptide_intensity_missing": 17.412129488645622,
        "coverage": 52.858900828542396,
        "n_missed_cleavage": 0,
        "charge": 2.0,
        "pep_type": "semi-tryptic",
        "peak_width": 0.16191744452529802,
        "retention_time": 81.38210884295404,
    }


def test_a_seed_leaves_the_shared_stream_alone():
    set_seed(5)
    own = create_synthetic_data(2, 1, 2, 2, seed=5)
    assert create_synthetic_data(2, 1, 2, 2).equals(own)
    assert not create_synthetic_data(2, 1, 2, 2).equals(own)


@given(st.integers(1, 12), st.integers(1, 3), st.integers(0, 10**6))
def test_every_peptide_has_every_sample_and_a_value(proteins, replicates, seed):
    data = create_synthetic_data(
        proteins, 1, replicates, 3, "dose_response", [0, 1, 50], mean_n_peptides=2, seed=seed
    )
    peptides = data.groupby("peptide")
    assert (peptides["sample"].nunique() == 3 * replicates).all()
    assert (peptides["peptide_intensity_missing"].count() > 0).all()
    assert (peptides["charge"].nunique() == 1).all()


def test_a_table_from_which_all_drops_out_keeps_its_columns():
    assert create_synthetic_data(3, 1, 2, 2, dropout_curve_inflection=100, seed=6).shape == (0, 14)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "dose_response"}, "needs 3 concentrations"),
        ({"method": "dose_response", "concentrations": [0, -1, 5]}, "at least 0"),
        ({"method": "dose"}, "method must be"),
        ({"n_replicates": 1.5}, "n_replicates"),
        ({"effect_sd": -1}, "effect_sd"),
        ({"dropout_curve_sd": 1.2}, "dropout_curve_sd"),
        ({"mean_n_peptides": 1e-12}, "Hardly any"),
        ({"mean_n_peptides": 1e9}, "ASSAYPORT_MAX_ROWS"),
        ({"n_proteins": 1e6, "n_replicates": 1e6}, "ASSAYPORT_MAX_ROWS"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    usual = {"n_proteins": 2, "frac_change": 1, "n_replicates": 2, "n_conditions": 3, "seed": 1}
    with pytest.raises(ValueError, match=message):
        create_synthetic_data(**usual | options)


def test_the_example_follows_its_truth():
    data = example_experiment(10).merge(example_truth(10), on="peptide")
    flat = data.query("not responds")
    assert (len(data), len(flat)) == (240, 168)
    assert (flat["intensity"] - flat["min_model"]).std() == pytest.approx(0.15, rel=0.15)

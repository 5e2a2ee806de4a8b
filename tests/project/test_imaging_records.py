"""A dataset keeps a record for each imaging method, and `ImagingSettings` sees them as one."""

import pytest

import gravstudio as gs
from gravstudio.project.examples import example
from gravstudio.project.methods.imaging import COMPACT, DEXP
from gravstudio.project.results import Results
from gravstudio.project.study import Study


def test_imaging_settings_reach_the_records_that_have_them():
    dataset = example("bunker").changed(gs.ImagingSettings, method="dexp", order=4, index=1)
    assert dataset.get(gs.WavenumberSettings) == gs.WavenumberSettings(order=4)
    assert dataset.get(gs.DexpSettings) == gs.DexpSettings(index=1)
    assert dataset.get(gs.ImagingSettings) == gs.ImagingSettings(method="dexp", order=4, index=1)
    assert gs.ImagingSettings not in dataset.settings


def test_the_three_methods_image_one_volume():
    dataset = example("bunker").changed(gs.CompactSettings, depth=9, upper=0)
    assert dataset.get(gs.WavenumberSettings) == gs.WavenumberSettings(depth=9)
    assert dataset.get(gs.DexpSettings) == gs.DexpSettings(depth=9)


def test_a_volume_that_ends_above_another_methods_window_is_refused():
    dataset = example("bunker").changed(gs.WavenumberSettings, top=10)
    with pytest.raises(gs.SettingError, match="must be above the volume's depth"):
        dataset.changed(gs.DexpSettings, depth=9)


def test_one_methods_settings_leave_the_others_results_alone():
    dataset = example("bunker")
    changed = dataset.changed(gs.WavenumberSettings, order=4)
    results = Results()
    assert Study(changed, results).result(DEXP) is Study(dataset, results).result(DEXP)
    assert COMPACT.inputs_of(changed) == COMPACT.inputs_of(dataset)

import subprocess
import sys

import numpy as np
import pytest

import gravstudio as gs
from gravstudio.project.document import Dataset
from gravstudio.project.script import write_script
from gravstudio.project.study import Study
from tests.project.whole import AWKWARD
from tests.references import scene, survey


@pytest.mark.parametrize("source", ["scene", "file", "lost file"])
def test_the_script_gives_the_same_arrays_in_a_new_process(source, tmp_path):
    dataset = Dataset(AWKWARD, scene("bunker-in-soil"))
    if source != "scene":
        gs.write(path := tmp_path / "it's.nc", survey("bunker-in-soil"))
        dataset = Dataset(AWKWARD, gs.read(path), steps=(gs.Detrend(),), files=(str(path),))
        if source == "lost file":
            path.unlink()
    study = Study(
        dataset.changed(gs.TensorSettings, continuation=0.5).changed(gs.ImagingSettings, layers=7)
    )
    write_script(script := tmp_path / "script.py", study)
    assert repr(AWKWARD) in script.read_text(encoding="utf-8")
    subprocess.run([sys.executable, script], cwd=tmp_path, check=True)
    np.testing.assert_allclose(
        gs.read(tmp_path / "tensor.nc")["txz"], study.tensor()["txz"], rtol=1e-6
    )
    np.testing.assert_allclose(
        gs.read(tmp_path / "density.nc")["density"], study.image().volume["density"], atol=1e-3
    )

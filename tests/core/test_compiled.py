"""What MetroSync needs of numba beyond its public names.

If one of these fails, that name has gone or changed.
"""

import os
import shutil
import subprocess
import sys

import numba
import numpy as np
import pytest
from support.feeds import ROOT

from core import compiled, processor


def test_the_option_nrt_still_turns_reference_counting_off():
    def allocating():
        return np.zeros(3).sum()

    assert numba.njit(allocating)() == 0
    with pytest.raises(
        (numba.core.errors.NumbaError, RuntimeError)
    ):  # without numba's runtime, nothing can allocate
        compiled._compile(allocating)()


def test_get_call_template_still_lets_a_step_be_compiled_once():
    step = compiled.inline(lambda number: number + 1)
    assert compiled._compile(lambda small: step(small[0]) + step(5))(np.ones(1, np.int32)) == 8
    assert step.signatures == [(numba.int64,)]


def test_a_cache_locator_still_puts_kernels_in_our_folder():
    from core.riders.kernels.assign import assign_trips

    assert assign_trips.stats.cache_path == str(compiled.kernel_folder())


def folder_name(root, cache, **environment):
    script = "from core.compiled import kernel_folder; print(kernel_folder().name)"
    environment = (
        os.environ | {"METROSYNC_CACHE": str(cache), "PYTHONPATH": str(root)} | environment
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=root, env=environment, capture_output=True, check=True
    )
    return done.stdout.decode().strip()


def test_the_cache_goes_by_the_processor_and_not_by_the_path_and_takes_what_is_shipped(tmp_path):
    own = compiled.kernel_folder().name
    copy = tmp_path / "copy"
    shutil.copytree(ROOT / "core", copy / "core", ignore=shutil.ignore_patterns("__pycache__"))
    (copy / compiled.SHIPPED / own).mkdir(parents=True)
    (copy / compiled.SHIPPED / own / "riders.done").touch()
    assert folder_name(copy, tmp_path, **processor.PORTABLE_ENVIRONMENT) != own
    assert not list(tmp_path.glob("cache/*/*.done"))
    assert (
        folder_name(copy, tmp_path) == own and (tmp_path / "cache" / own / "riders.done").exists()
    )


@pytest.mark.parametrize("damage", [b"", b"\x80\x04nonsense"])
@pytest.mark.parametrize("kind", ["nbi", "nbc"])
def test_a_damaged_file_in_the_cache_is_made_anew(tmp_path, monkeypatch, kind, damage):
    def doubled(number):
        return 2 * number

    monkeypatch.setattr(compiled, "kernel_folder", lambda: tmp_path)
    assert compiled.kernel(doubled)(2) == 4
    (cached,) = tmp_path.glob(f"*.{kind}")
    cached.write_bytes(damage)
    assert compiled.kernel(doubled)(3) == 6
    healed = compiled.kernel(doubled)
    assert healed(4) == 8
    assert healed.stats.cache_hits.total() == 1

"""Results are written whole or not at all."""

import pytest

import modelgen
from modelgen.workflows.output import write_folder
from tests.projects import drawn


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def project(tmp_path):
    return drawn(tmp_path, "id,ground_m a,101 b,100", "from,to,length_m,parcels a,b,50,3")


def test_an_edited_model_is_replaced_only_when_asked(project, tmp_path):
    design = modelgen.design(project, run="none")
    out = design.write(design.write(tmp_path / "out"))
    with (out / "model.inp").open("a") as model:
        model.write("; my edit\n")
    before = contents(out)
    with pytest.raises(modelgen.InputError, match=r"model\.inp.*--overwrite"):
        design.write(out)
    assert contents(out) == before
    assert "my edit" not in (design.write(out, overwrite=True) / "model.inp").read_text()


def test_the_last_runs_leftovers_go_and_the_users_files_stay(project, tmp_path):
    out = modelgen.design(project, system="rasas", run="none").write(tmp_path / "out")
    (out / "notes.txt").write_text("mine")
    assert (out / "tanks.csv").exists()
    modelgen.design(project, run="none").write(out)
    assert [(out / name).exists() for name in ("tanks.csv", "notes.txt")] == [False, True]


def writer(text, *names, then=None):
    def write(folder):
        for name in names:
            (folder / name).write_text(text)
        if then:
            raise then

    return write


def test_an_interrupted_or_blocked_write_leaves_the_earlier_results(tmp_path):
    out = write_folder(tmp_path / "out", writer("first", "a.csv", "b.csv"), (), "en")
    before = contents(out)
    with pytest.raises(KeyboardInterrupt):
        write_folder(out, writer("second", "a.csv", then=KeyboardInterrupt), (), "en")
    (out / "c.csv").mkdir()  # it cannot be replaced, like a file that is open in Excel
    with pytest.raises(modelgen.InputError, match="cannot be written"):
        write_folder(out, writer("second", "a.csv", "b.csv", "c.csv"), (), "en", overwrite=True)
    assert contents(out) == before

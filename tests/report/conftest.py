from pathlib import Path

import pytest

from modelgen.report.design_files import write_design
from tests.report.sample import sample_outcome


@pytest.fixture(scope="session")
def written(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The files of the sample design, in English."""
    folder = tmp_path_factory.mktemp("design")
    write_design(sample_outcome(), folder, "en")
    return folder

import zipfile

import pytest

from emgvoice.app.profile.backup import back_up, restore
from emgvoice.dsp.errors import EmgvoiceError


def contents(folder):
    files = (path for path in folder.rglob("[!.]*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files}


def test_a_backup_is_private_and_restores_whole(talking, tmp_path):
    (talking / "sittings/2026-01-02_03-04-05").mkdir(parents=True)
    (talking / "sittings/2026-01-02_03-04-05/0001.xdf").write_bytes(b"takes")
    back_up(talking, tmp_path / "b.zip")
    restore(tmp_path / "b.zip", tmp_path / "new")
    assert contents(tmp_path / "new") == contents(talking)
    assert not any((tmp_path / name).stat().st_mode & 0o077 for name in ("b.zip", "new"))
    with pytest.raises(EmgvoiceError, match="exists already"):
        restore(tmp_path / "b.zip", talking)


@pytest.mark.parametrize(
    "name", ["../outside", "a/../../outside", "a\\b", "C:x", "a/nul.txt", "a./b", "profile.json"]
)
def test_a_strange_archive_leaves_nothing(tmp_path, name):
    with zipfile.ZipFile(tmp_path / "b.zip", "w") as archive:
        for each, text in ({"profile.json": '{"format": 1, "models": {}}'} | {name: "x"}).items():
            archive.writestr(each, text)
    with pytest.raises(EmgvoiceError, match="damaged"):
        restore(tmp_path / "b.zip", tmp_path / "profiles" / "new")
    assert [path.name for path in tmp_path.rglob("*")] == ["b.zip"]

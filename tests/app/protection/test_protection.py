import errno
import hashlib
import io
import os
import random
import resource
import signal
import struct
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import xxhash

from planecode import InputError, protect, repair, verify
from planecode.algorithms.notation.fields import make_field
from planecode.app.protection import blocks, protecting, repairing
from planecode.app.protection.parity_file import PAGE_BYTES, ParityLayout
from tests.processes import PLANECODE
from tests.slow_field import SlowField

FIXTURE = Path(__file__).with_name("version-1.parity")  # of `content(3001)`, at 40% in 5 blocks


def content(size):
    return hashlib.shake_128(b"planecode").digest(size)


@pytest.fixture
def protected(tmp_path):
    def make(size, **options):
        file = tmp_path / "data"
        file.write_bytes(content(size))
        return file, protect(file, **options)

    return make


def overwrite(path, offset, data):
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(data)


def flip(path, offset):
    overwrite(path, offset, bytes([path.read_bytes()[offset] ^ 16]))


def snapshot(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def resealed(page, /, **changes):
    names = "magic", "version", "page", "size", "block_bytes", "parity_blocks"
    head = dict(zip(names, struct.unpack_from("<8sHHQQI", page), strict=True)) | changes
    body = struct.pack("<8sHHQQI", *head.values()) + page[32:496]
    return body + xxhash.xxh3_128_digest(body)


@pytest.mark.parametrize("seed", range(12))
def test_any_damage_that_leaves_enough_blocks_is_undone(protected, tmp_path, monkeypatch, seed):
    rng = random.Random(seed)
    for module in (protecting, repairing):
        monkeypatch.setattr(module, "_STRIPE_BYTES", rng.choice([1, 30_000, 2**20]))
    size, count = rng.choice([1, 2, 4097, 50_001, 200_000]), rng.choice([None, 1, 7, 300])
    file, parity = protected(size, redundancy=rng.choice([0.5, 30, 150]), blocks=count)
    sound, found = snapshot(tmp_path), verify(file)
    layout = ParityLayout(size, found.block_bytes, found.parity_blocks)
    extents = [(file, extent) for extent in layout.extents()] + [(parity, e) for e in layout.parity_extents()]
    *lost, one_more = rng.sample(range(len(extents)), layout.parity_blocks + 1)

    def spoil(t):
        path, (offset, length) = extents[t]
        flip(path, offset + rng.randrange(length))

    assert found.ok and parity.stat().st_size == layout.parity_size
    for t in lost:
        spoil(t)
    damage, worst = verify(file), snapshot(tmp_path)
    assert [*damage.damaged_blocks, *(layout.blocks + t for t in damage.damaged_parity_blocks)] == sorted(lost)
    spoil(one_more)
    hopeless = snapshot(tmp_path)
    with pytest.raises(InputError, match="cannot be repaired"):
        repair(file, force=True)
    assert snapshot(tmp_path) == hopeless and not verify(file).repairable
    for name, data in worst.items():
        (tmp_path / name).write_bytes(data)
    assert repair(file, backup=False, force=True).repairable and snapshot(tmp_path) == sound


@pytest.mark.parametrize("change", [-9000, -1, 1, 70_000])
@pytest.mark.parametrize("name", ["data", "data.parity"])
def test_a_cut_or_lengthened_end(protected, tmp_path, name, change):
    file, _ = protected(100_001, redundancy=20)
    sound = snapshot(tmp_path)
    os.truncate(tmp_path / name, len(sound[name]) + change)
    assert not repair(file, backup=False).ok and snapshot(tmp_path) == sound


@pytest.mark.parametrize("parity_blocks", [0, 1, 2, 3, 14, 15, 16, 17, 29, 44, 3277, 30_000])
@pytest.mark.parametrize("block_bytes", [2, 4096, 2**15])
def test_enough_pages_lie_outside_any_half_and_outside_a_twentieth_of_the_sectors(parity_blocks, block_bytes):
    layout = ParityLayout(min(10 * parity_blocks, 32_768) * block_bytes, block_bytes, parity_blocks)
    starts = np.sort([layout.page_offset(page) for page in range(layout.pages)])
    parts = sorted([*layout.parity_extents(), *((start, PAGE_BYTES) for start in starts.tolist())])
    assert [offset for offset, _ in parts] == np.cumsum([0] + [length for _, length in parts])[:-1].tolist()
    hit = np.searchsorted(starts, starts + PAGE_BYTES - 1 + layout.parity_size // 2) - np.arange(layout.pages)
    assert layout.pages - hit.max() >= layout.needed_pages
    rng, sectors = np.random.default_rng(0), -(-layout.parity_size // 4096)
    for _ in range(5):
        lost = rng.choice(sectors, -(-sectors // 20), replace=False)
        gone = np.isin(starts // 4096, lost) | np.isin((starts + PAGE_BYTES - 1) // 4096, lost)
        assert layout.pages - gone.sum() >= layout.needed_pages


@pytest.mark.parametrize("start", [0, 0.25, 0.5])
def test_half_of_the_parity_file_may_go(protected, tmp_path, start):
    file, parity = protected(400_000, redundancy=50, blocks=200)
    sound = snapshot(tmp_path)
    size = len(sound[parity.name])
    overwrite(parity, int(start * size), bytes(size // 2))
    overwrite(file, 10_000, bytes(50_000))
    assert repair(file, backup=False).damaged_pages and snapshot(tmp_path) == sound


@pytest.mark.parametrize("old_size", [50_000, 900])
def test_a_stale_first_sector_is_outvoted(protected, tmp_path, old_size):
    file, parity = protected(old_size)
    stale = parity.read_bytes()[:4096]
    file.write_bytes(content(50_001)[1:])
    protect(file, force=True)
    sound = snapshot(tmp_path)
    overwrite(parity, 0, stale)
    assert repair(file, backup=False).file_is_whole and snapshot(tmp_path) == sound


def test_unreadable_sectors_count_as_damage(protected, tmp_path, monkeypatch):
    class Failing(io.FileIO):
        def readinto(self, buffer):
            if not self.name.name.endswith(".part") and self.tell() < 4096:
                raise OSError(errno.EIO, "bad sector")
            return super().readinto(buffer)

    file, _ = protected(100_000, redundancy=20)
    sound = snapshot(tmp_path)
    monkeypatch.setattr(blocks.io, "FileIO", Failing)
    damage = repair(file, backup=False)
    assert damage.damaged_blocks == (0,) and damage.damaged_pages and snapshot(tmp_path) == sound


def test_an_empty_file(protected):
    file, _ = protected(0)
    assert verify(file).ok and repair(file).backups == ()
    file.write_text("something")
    with pytest.raises(InputError, match=r"no block .* matches"):
        repair(file)
    assert repair(file, force=True).extra_bytes == 9 and file.read_bytes() == b""


def test_another_file_s_parity_or_a_missing_file_needs_force(protected):
    file, _ = protected(9000, redundancy=100)
    for replace in (lambda: file.write_bytes(bytes(9000)), file.unlink):
        replace()
        with pytest.raises(InputError, match=r"another file's.*--force"):
            repair(file)
        assert repair(file, force=True).nothing_matches and file.read_bytes() == content(9000)


def test_zeros_alone_do_not_show_whose_the_parity_is(tmp_path):
    file, zeros = tmp_path / "data", bytes(40_960)
    for own, other in [(content(4000), content(500_000)[1:]), (content(8192), content(8193)[1:])]:
        file.write_bytes(zeros + own)
        protect(file, redundancy=30, force=True)
        file.write_bytes(zeros + other)
        with pytest.raises(InputError, match="but for zeros"):
            repair(file)
    for own in (b"", b"end"):
        file.write_bytes(zeros + own)
        protect(file, redundancy=30, force=True)
        flip(file, 0), os.truncate(file, 40_000)
        assert not repair(file).ok and file.read_bytes() == zeros + own


def test_a_missing_file_is_called_missing(protected):
    file, _ = protected(50_000)
    file.unlink()
    with pytest.raises(InputError, match="it is missing"):
        repair(file)


def test_a_parity_file_can_itself_be_protected(protected):
    _, inner = protected(100)
    outer, sound = protect(inner, blocks=1), inner.read_bytes()  # its one parity block is a copy, pages and all
    overwrite(outer, 0, bytes(16 * PAGE_BYTES))
    flip(inner, 5)
    assert repair(inner, force=True).damaged_pages == 16 and inner.read_bytes() == sound


@pytest.mark.parametrize("has_links", [True, False])
def test_backups_and_modes_are_kept(protected, tmp_path, monkeypatch, has_links):
    if not has_links:
        monkeypatch.setattr(os, "link", lambda *_: os.stat(""))
    file, _ = protected(50_000)
    file.chmod(0o640)
    (link := tmp_path / "link").symlink_to(file)
    parity, edits = protect(file, force=True), []
    for offset, name in ((1, file), (2, link)):
        flip(file, offset)
        edits.append(file.read_bytes())
        repair(name, parity)
    assert [(tmp_path / name).read_bytes() for name in ("data.backup", "data.backup.2")] == edits
    assert link.is_symlink() and link.read_bytes() == content(50_000)
    assert {path.stat().st_mode & 0o777 for path in tmp_path.iterdir()} == {0o640}


def test_a_private_file_that_was_lost_comes_back_private(protected):
    file, _ = protected(100)
    file.chmod(0o600)
    protect(file, redundancy=100, force=True)
    file.unlink()
    assert repair(file, force=True).missing and file.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("can_be_kept", [True, False])
def test_an_access_control_list_is_kept_or_opens_nothing(protected, monkeypatch, can_be_kept):
    file, _ = protected(50_000)
    entries = [(0x01, 6, -1), (0x02, 6, 1234), (0x04, 0, -1), (0x10, 6, -1), (0x20, 0, -1)]  # the owner and one user
    name, acl = "system.posix_acl_access", struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *e) for e in entries)
    try:
        os.setxattr(file, name, acl), os.setxattr(file, "user.note", b"mine")
    except (OSError, AttributeError):
        pytest.skip("needs a file system with extended attributes")
    if not can_be_kept:
        monkeypatch.setattr(os, "setxattr", lambda *_: os.stat(""))
    parity = protect(file, force=True)
    flip(file, 0)
    repair(file)
    if can_be_kept:
        assert [os.getxattr(path, name) for path in (file, parity)] == [acl, acl]
        assert os.getxattr(file, "user.note") == b"mine"
    assert {path.stat().st_mode & 0o777 for path in (file, parity)} == {0o660 if can_be_kept else 0o600}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "exists: give --force"),
        ({"output": "data", "force": True}, "the file itself"),
        ({"output": ".", "force": True}, "not a regular file"),
        *(({"redundancy": value}, "redundancy is") for value in (0, -1, 1001, float("nan"), "much", None)),
        *(({"blocks": value}, "from 1 to 59,578") for value in (0, 59_579, 2.5, True)),
    ],
)
def test_refusals_write_nothing(protected, tmp_path, monkeypatch, options, cause):
    file, _ = protected(100)
    monkeypatch.chdir(tmp_path)
    before = snapshot(tmp_path)
    with pytest.raises(InputError, match=cause):
        protect(file, **options)
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("when", [0.1, 0.25, 1])
def test_a_file_that_changes_meanwhile_is_refused(tmp_path, when):
    (file := tmp_path / "data").write_bytes(content(100_000))
    state, edits = file.stat(), []

    def edit(share):
        if share >= when and not edits:
            edits.append(flip(file, 5))
            os.utime(file, ns=(state.st_atime_ns, state.st_mtime_ns + (when == 1)))  # else only hashes can tell

    with pytest.raises(InputError, match="changed"):
        protect(file, progress=edit)
    assert list(tmp_path.iterdir()) == [file]


def test_one_stripe_is_held_at_a_time(protected, monkeypatch):
    monkeypatch.setattr(protecting, "_STRIPE_BYTES", stripe := 2**24)
    file, _ = protected(4_000_000, redundancy=1000, blocks=40)
    tracemalloc.start()
    try:
        protect(file, redundancy=1000, blocks=40, force=True)
        assert tracemalloc.get_traced_memory()[1] < 1.5 * stripe
    finally:
        tracemalloc.stop()


def test_the_first_format_is_read_and_still_written(protected, tmp_path):
    file, parity = protected(3001, redundancy=40, blocks=5)
    assert parity.read_bytes() == FIXTURE.read_bytes()
    overwrite(file, 600, bytes(600))
    assert repair(file).damaged_blocks == (0, 1) and file.read_bytes() == content(3001)


def test_the_first_page_holds_the_documented_hashes():
    page = FIXTURE.read_bytes()[:PAGE_BYTES]
    assert page[32:64] == hashlib.sha256(content(3001)).digest()
    assert page[64:80] == xxhash.xxh3_128_intdigest(content(604)).to_bytes(16, "big")


def test_the_documented_code_gives_the_parity():
    slow, layout = SlowField(make_field({"order": 2**16, "modulus": 0x1002D})), ParityLayout(3001, 604, 2)
    column = [slow.element(int.from_bytes(content(3001)[start : start + 2], "little")) for start, _ in layout.extents()]
    points = [slow.element(t) for t in range(7)]
    for at, (offset, _) in zip(points[5:], layout.parity_extents(), strict=True):
        value = points[0]
        for own, term in zip(points, column, strict=False):
            for other in (point for point in points[:5] if point != own):
                term = term * (at - other) / (own - other)
            value = value + term
        assert value == slow.element(int.from_bytes(FIXTURE.read_bytes()[offset : offset + 2], "little"))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"version": 2}, "format version 2"),
        ({"size": 2**63}, "impossible sizes"),
        ({"block_bytes": 0}, "impossible sizes"),
        ({"block_bytes": 2**62}, "impossible sizes"),
        ({"parity_blocks": 2**31}, "impossible sizes"),
        ({"size": 2**59, "block_bytes": 2**50}, "too damaged"),
    ],
)
def test_absurd_headers_are_refused(tmp_path, changes, cause):
    (parity := tmp_path / "parity").write_bytes(resealed(FIXTURE.read_bytes(), **changes))
    with pytest.raises(InputError, match=cause):
        verify(tmp_path / "data", parity)


def test_a_fuzzed_parity_file_gives_the_file_or_changes_nothing(tmp_path):
    rng, sound, outcomes = random.Random(0), FIXTURE.read_bytes(), set()
    file, parity, layout = tmp_path / "data", tmp_path / "data.parity", ParityLayout(3001, 604, 2)
    for _ in range(150):
        data = bytearray(sound)
        for _ in range(rng.randrange(4)):
            at, page = rng.randrange(len(sound)), layout.page_offset(rng.choice([0, rng.randrange(layout.pages)]))
            match rng.randrange(5):
                case 0:
                    data[at : at + rng.choice([0, 1, 9000])] = rng.randbytes(rng.choice([0, 1, 9000]))
                case 1:
                    del data[at:]
                case 2:
                    name = rng.choice(["page", "size", "block_bytes", "parity_blocks"])
                    data[page : page + 512] = resealed(sound[page:], **{name: rng.choice([0, 1, 2, 602, 3000, 65535])})
                case 3:
                    forged = bytearray(sound[page : page + 512])
                    forged[rng.randrange(32, 200)] ^= 1
                    data[page : page + 512] = resealed(forged)
                case 4:
                    data[at : at + 512] = sound[page : page + 512]
        parity.write_bytes(data)
        file.write_bytes(b"!" + content(3001)[1:])
        before = snapshot(tmp_path)
        try:
            repair(file, backup=False)
        except InputError:
            assert snapshot(tmp_path) == before
            outcomes.add("refused")
        else:
            assert file.read_bytes() == content(3001) and verify(file).ok and len(snapshot(tmp_path)) == 2
            outcomes.add("repaired")
    assert len(outcomes) == 2


def run(*arguments, **options):
    return subprocess.run([*PLANECODE, *map(str, arguments)], capture_output=True, text=True, **options)


def test_the_commands_and_their_exit_codes(tmp_path):
    (file := tmp_path / "data").write_bytes(content(200_000))
    assert [run(command, file).returncode for command in ("protect", "protect", "verify")] == [0, 3, 0]
    overwrite(file, 5000, bytes(5000))
    found = run("verify", file)
    assert found.returncode == 7 and "2 of 49 blocks damaged (1-2)" in found.stdout
    before = snapshot(tmp_path)
    full = run("repair", file, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000)))
    assert full.returncode == 1 and str(file) in full.stderr and snapshot(tmp_path) == before
    assert run("repair", file).returncode == 0 and file.read_bytes() == content(200_000)
    file.write_bytes(b"x" + content(200_000))
    for command in ("verify", "repair"):
        done = run(command, file)
        assert done.returncode == 3 and "inserted or deleted" in done.stderr


def test_odd_names(tmp_path):
    (tmp_path / "-1").write_bytes(content(100))
    assert run("protect", "-o", "-", "--", "-1", cwd=tmp_path).returncode == 2
    assert run("protect", "--", "-1", cwd=tmp_path).returncode == 0 and verify(tmp_path / "-1").ok


@pytest.mark.parametrize("name", ["n" * 252, "n" * 255, "文" * 82, "文" * 85], ids=["252", "255", "246", "wide"])
def test_the_longest_names_get_a_parity_file_and_backups_of_their_own(tmp_path, name):
    files = [tmp_path / name, tmp_path / (name[:-1] + "x")]
    for t, file in enumerate(files):
        file.write_bytes(content(50_000 + t))
        protect(file)
    for t, file in enumerate(files * 2):
        flip(file, t), flip(protecting.parity_path(file, None), 0)
        damaged = file.read_bytes()
        assert repair(file).backups[0].read_bytes() == damaged and verify(file).ok
    assert len(list(tmp_path.iterdir())) == 12


def fail_with(number):
    def call(*_, **__):
        raise OSError(number, os.strerror(number))

    return call


def spoil_sector(monkeypatch, file, offset, number):
    """Reads of that sector fail, as long as the file is not replaced."""
    inode = file.stat().st_ino

    class Failing(io.FileIO):
        def readinto(self, buffer):
            if os.fstat(self.fileno()).st_ino == inode and offset - len(buffer) < self.tell() < offset + 4096:
                fail_with(number)()
            return super().readinto(buffer)

    opened = Path.open
    monkeypatch.setattr(blocks.io, "FileIO", Failing)
    monkeypatch.setattr(
        Path, "open", lambda path, *a, **k: io.BufferedReader(Failing(path)) if path == file else opened(path, *a, **k)
    )


def test_without_hard_links_the_backup_has_zeros_for_a_bad_sector(protected, monkeypatch):
    file, _ = protected(100_000)
    spoil_sector(monkeypatch, file, 8192, errno.EIO)
    monkeypatch.setattr(os, "link", fail_with(errno.EPERM))
    (backup,) = repair(file).backups
    monkeypatch.undo()
    whole = content(100_000)
    assert file.read_bytes() == whole and backup.read_bytes() == whole[:8192] + bytes(4096) + whole[12_288:]


def test_only_on_windows_is_a_read_that_is_denied_a_bad_sector(protected, monkeypatch):
    file, _ = protected(100_000)
    spoil_sector(monkeypatch, file, 8192, errno.EACCES)
    with pytest.raises(PermissionError):
        verify(file)
    monkeypatch.setattr(sys, "platform", "win32")
    assert verify(file).damaged_blocks == (2,)


@pytest.mark.parametrize("count", [None, 7])
@pytest.mark.parametrize("has_links", [True, False])
def test_holes_stay_holes(tmp_path, monkeypatch, count, has_links):
    (file := tmp_path / "data").touch()
    os.truncate(file, 2**22 + 5)
    overwrite(file, 2**21 + 100, content(9000))
    if file.stat().st_blocks > 200:
        pytest.skip("needs a file system with holes")
    whole = file.read_bytes()
    protect(file, redundancy=30, blocks=count)
    flip(file, 2**21 + 200), flip(file, 5)
    if not has_links:
        monkeypatch.setattr(os, "link", fail_with(errno.EPERM))
    (backup,) = repair(file, force=True).backups
    assert file.read_bytes() == whole and max(file.stat().st_blocks, backup.stat().st_blocks) < 200


def test_zeros_that_were_written_stay_written(tmp_path):
    (file := tmp_path / "data").write_bytes(content(9000) + bytes(2**20))
    protect(file)
    flip(file, 5)
    allocated = file.stat().st_blocks
    assert not repair(file).ok and file.stat().st_blocks >= allocated // 2


def test_times_are_kept(protected):
    file, parity = protected(50_000)
    for t, path in enumerate((file, parity)):
        flip(path, 0)
        os.utime(path, (0, 10**9 + 2 * t))
    repair(file)
    assert [path.stat().st_mtime for path in (file, parity)] == [10**9, 10**9 + 2] and verify(file).ok


def test_a_read_only_file_keeps_its_attributes(protected, monkeypatch):
    file, _ = protected(50_000)
    flip(file, 0)
    try:
        (set_attribute := os.setxattr)(file, "user.note", b"mine")
    except (OSError, AttributeError):
        pytest.skip("needs a file system with extended attributes")

    def as_any_user_but_root(path, *arguments):
        return (set_attribute if os.stat(path).st_mode & 0o200 else fail_with(errno.EACCES))(path, *arguments)

    monkeypatch.setattr(os, "setxattr", as_any_user_but_root)
    file.chmod(0o444)
    repair(file)
    assert os.getxattr(file, "user.note") == b"mine" and file.stat().st_mode & 0o777 == 0o444


def test_a_share_may_refuse_all_but_reading_and_writing(protected, monkeypatch):
    for call in ("chmod", "chown", "utime", "link"):
        monkeypatch.setattr(os, call, fail_with(errno.EPERM))
    file, parity = protected(50_000)
    flip(file, 0)
    assert repair(file).backups and file.read_bytes() == content(50_000) and parity.stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("has_links", [True, False])
def test_each_new_name_is_synced_and_the_files_never_lack_theirs(protected, tmp_path, monkeypatch, has_links):
    file, parity = protected(50_000)
    flip(file, 0), flip(parity, 0)
    events = []

    def watch(name, event):
        call = getattr(os, name)

        def watched(*arguments):
            call(*arguments)
            assert file.exists() and parity.exists()
            events.append(event(*arguments))

        monkeypatch.setattr(os, name, watched)

    if not has_links:
        monkeypatch.setattr(os, "link", fail_with(errno.EPERM))
    for name in ("link", "replace", "rename"):
        watch(name, lambda *_: "name")
    watch("fsync", lambda descriptor: "folder" if os.path.samestat(os.fstat(descriptor), tmp_path.stat()) else "file")
    repair(file)
    assert events[:2] == ["file", "file"] and events.count("name") == " ".join(events).count("name folder") == 4


def test_repair_into_another_place_touches_neither_file(protected, tmp_path, tmp_path_factory):
    file, parity = protected(50_000)
    output = tmp_path_factory.mktemp("elsewhere") / "copy"
    assert repair(file, output=output).ok and output.read_bytes() == content(50_000)
    flip(file, 0), flip(parity, 0), flip(output, 1)
    file.chmod(0o440)
    before = snapshot(tmp_path), tmp_path.stat().st_mtime_ns
    done = run("repair", file, "-o", output)
    assert done.returncode == 0 and "copy.backup" in done.stderr and output.read_bytes() == content(50_000)
    assert (snapshot(tmp_path), tmp_path.stat().st_mtime_ns) == before and output.stat().st_mode & 0o777 == 0o440
    for wrong, cause in ((parity, "is the parity file"), (tmp_path, "not a regular file")):
        with pytest.raises(InputError, match=cause):
            repair(file, output=wrong)
    output.unlink(), output.symlink_to(file)
    assert repair(file, output=output).backups and verify(file).ok and output.is_symlink()


SIGNAL_BEFORE_THE_FIRST_RENAME = """
import glob, os, signal, sys
def watch(event, arguments, sent=[]):
    if event in ("os.link", "os.rename") and not sent and glob.glob(os.path.dirname(sys.argv[-1]) + "/.*.part"):
        sent.append(True)
        signal.raise_signal({number})
sys.addaudithook(watch)
"""


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_repair_that_is_killed_makes_nothing_worse(protected, tmp_path, number):
    file, _ = protected(3_000_000)
    flip(file, 0)
    before = snapshot(tmp_path)
    program = SIGNAL_BEFORE_THE_FIRST_RENAME.format(number=int(number)) + PLANECODE[-1]
    assert subprocess.run([sys.executable, "-c", program, "repair", file]).returncode in (-number, 128 + number)
    left = snapshot(tmp_path)
    assert before.items() <= left.items() and (number == signal.SIGKILL or left == before)
    assert repair(file).damaged_blocks == (0,) and file.read_bytes() == content(3_000_000)

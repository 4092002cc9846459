import pytest
from PIL import Image

from rastrum.batch.inputs import find_books, parse_pages
from rastrum.support.errors import UsageError


def make(folder, *names, pages=1):
    page = Image.new("1", (20, 20))
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        page.save(folder / name, "TIFF", save_all=True, append_images=[page] * (pages - 1))
    return [folder / name for name in names]


def test_page_ranges():
    ranges = parse_pages("1-3, 7,12-")
    assert [page for page in range(15) if any(page in span for span in ranges)] == [1, 2, 3, 7, 12, 13, 14]


@pytest.mark.parametrize("text", ["", "0", "4-2", "-3", "a", "1,,2", "1-2-3", "²"])
def test_wrong_page_ranges(text):
    with pytest.raises(UsageError, match="1-4,7"):
        parse_pages(text)


def test_joined_pages_are_in_natural_order_and_numbered_through(tmp_path):
    paths = make(tmp_path, "page10.tif", "Page2.tif", "page1.tif", pages=2)
    (book,) = find_books(paths, join=True, wanted=parse_pages("2-5"))
    assert book.name == "page1"
    assert [(page.path.stem, page.number, page.place) for page in book.pages] == [
        ("page1", 2, 2),
        ("Page2", 1, 3),
        ("Page2", 2, 4),
        ("page10", 1, 5),
    ]


def test_a_bad_file_keeps_its_place_among_joined_pages(tmp_path):
    make(tmp_path, "Trio.v2/1.tif", "Trio.v2/3.tif")
    (tmp_path / "Trio.v2/2.tif").touch()
    (book,) = find_books([tmp_path / "Trio.v2"], join=True)
    assert (book.name, [page.fault for page in book.pages]) == ("Trio.v2", [None, "the file is empty", None])


def test_a_folder_gives_its_pages_by_name_or_content_and_names_all_else(tmp_path):
    make(tmp_path, "b10.TIF", "b9.dat", "deep/c.png", "e.HEIC", "f.avif", ".hidden.tif", ".git/d.tif")
    (tmp_path / "notes.txt").write_text("about the shelf")
    (tmp_path / "film.mov").write_bytes(b"\0\0\0\x14ftypqt  ")
    (tmp_path / "d").write_bytes(b"\0\0\0\x18ftypheic")
    (tmp_path / "link").symlink_to(tmp_path / "deep")
    with pytest.warns(UserWarning) as told:
        assert [book.name for book in find_books([tmp_path])] == ["b9", "b10", "d", "c", "e", "f"]
    passed = {str(warning.message).partition(": passed over, as ")[0] for warning in told}
    assert passed == {str(tmp_path / name) for name in (".git", ".hidden.tif", "notes.txt", "film.mov", "link")}


def test_inputs_with_one_stem_get_names_of_their_own(tmp_path):
    paths = make(tmp_path, "x/a.tif", "y/a.tif", "z/A.png", "a-2.tif")
    assert [book.name for book in find_books([*paths, paths[0]])] == ["a", "a-3", "A-4", "a-2"]


def test_what_has_no_pages_says_why(tmp_path):
    (tmp_path / "shelf").mkdir()
    books = find_books([tmp_path / "shelf", tmp_path / "gone.pdf", *make(tmp_path, "a.tif")], wanted=parse_pages("2"))
    assert [book.faults for book in books] == [
        [f"{tmp_path}/shelf: the folder holds no PDF and no image"],
        [f"{tmp_path}/gone.pdf: there is no such file"],
        [f"{tmp_path}/a.tif: it has none of the pages asked for; its last is 1"],
    ]

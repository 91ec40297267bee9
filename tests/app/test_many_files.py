import io
import json
import zipfile

from mardia_core.surveys.entries import Entry
from mardia_core.surveys.example import simulated_run
from pages.serving.folder import Folder
from pages.serving.shelf import Shelf
from tests.app.driver import field, run, text_of, visit


def test_the_example_says_that_it_is_simulated_and_when_the_wear_began():
    app = visit("many_files")
    assert "This example is simulated" in text_of(app)
    assert "A lasting change began" in text_of(app)
    points = json.loads(app.get("plotly_chart")[0].proto.spec)["data"][-1]
    assert points["text"] == [name for name, _ in simulated_run()]


def test_a_baseline_that_cannot_work_is_refused_and_can_be_put_right():
    app = visit("many_files")
    app = run(field(app.number_input, "many_first").set_value(61))
    assert "at most the 60" in app.error[0].value
    app = run(field(app.selectbox, "many_kind").set_value("The bulk"))
    assert not app.error
    assert "stand out from the bulk" in text_of(app)


def side_by_side(app):
    app.session_state["many_files_tab"] = "Side by side"
    return app


def upload(app, *files):
    box = app.file_uploader[0]
    return run(
        box.set_value([(name, content, "application/octet-stream") for name, content in files])
    )


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, data in files:
            archive.writestr(name, data)
    return content.getvalue()


def test_two_stretches_side_by_side_and_their_choices_are_kept():
    app = run(side_by_side(visit("many_files")))
    assert "B differs from A: its RMS is" in text_of(app)
    app = run(field(side_by_side(app).selectbox, "many_file_B").set_value("snapshot2.wav"))
    app = run(field(side_by_side(app).text_input, "many_from_B").set_value("soon"))
    assert app.error[0].value.startswith("B: ")
    app = run(app.switch_page("pages/start.py"))
    app = run(app.switch_page("pages/many_files.py"))
    assert field(app.selectbox, "many_file_B").value == "snapshot2.wav"
    assert field(app.text_input, "many_from_B").value == "soon"


def test_uploads_add_up_on_the_shelf_that_analyze_uses():
    first, *_, last = simulated_run()
    app = upload(upload(visit("many_files"), first), last, first)
    assert "The 2 files are in the order" in text_of(app)
    assert "B differs from A" in text_of(run(side_by_side(app)))
    app = run(app.switch_page("pages/analyze.py"))
    assert {first[0], last[0]} <= set(field(app.selectbox, "source").options)


def test_a_zip_is_a_folder_and_a_broken_one_is_not_kept():
    app = upload(visit("many_files"), ("monday.zip", zipped(simulated_run()[:6])))
    app = upload(app, ("tuesday.zip", b"PK broken"))
    assert "tuesday.zip" in app.error[0].value
    assert "The 6 files are in the order" in text_of(app)
    space = app.session_state["workspace"]
    space.open_with(space.folder.entries[0].open(), space.folder.settings, generated=False)
    assert space.source.label == "From the zip: snapshot1.wav"
    assert "The 6 files are in the order" in text_of(run(app))


def test_a_saved_baseline_must_be_loaded():
    app = run(field(visit("many_files").selectbox, "many_kind").set_value("A saved one"))
    assert "No saved baseline is loaded" in app.error[0].value
    assert "stand" not in text_of(app)


def test_a_further_upload_measures_only_its_own_files(monkeypatch):
    opened, read = [], Entry.read
    monkeypatch.setattr(Entry, "read", lambda one, how: opened.append(one.name) or read(one, how))
    shelf, folder, made = Shelf(), Folder(), simulated_run()
    for files in ([("a.zip", zipped(made[:2]))], [made[2]], [(made[2][0], made[59][1])]):
        shelf.add_each(files)
        folder.follow(shelf)
        table = folder.survey(lambda share: None).table
    assert len(opened) == 4
    assert table.file.tolist() == folder.names
    assert table.rms.nunique() == 4

from app.ui.jobs.exporting import export_images


def test_a_folder_of_images_is_exported_as_it_is_saved(user, session, tmp_path):
    def answer(dialog):
        dialog.folder_field.setText(str(tmp_path / "out"))
        dialog.accept()

    session.edit("Root key", lambda: session.document.medium.items("sample")[0].set({"root_key": 50}))
    user.expect(answer)
    export_images(user.window.workspace, session.document.path.parent)
    assert "Exported 3 files of 1 image" in user.notice
    assert "without your edits" in user.notice
    assert (tmp_path / "out" / "Exported.csv").exists()

import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
TUTORIALS = {
    page.stem: page.read_text(encoding="utf-8") for page in (ROOT / "docs" / "tutorials").glob("*.md")
}


def test_each_rig_takes_at_most_2000_words_from_the_readme_to_its_table():
    readme = (ROOT / "README.md").read_text(encoding="utf-8").split("## Limits")[0]
    for rig in ("view-cell", "still", "densitometer", "static-cell"):
        assert len(" ".join([readme, TUTORIALS["first-steps"], TUTORIALS[rig]]).split()) <= 2000, rig


def test_the_script_makes_each_picture_and_a_tutorial_shows_it():
    made = re.findall(r'picture\("([\w-]+)"', (ROOT / "docs" / "screenshots.py").read_text(encoding="utf-8"))
    shown = re.findall(r"images/([\w-]+)\.png", "".join(TUTORIALS.values()))
    assert set(made) == set(shown) == {file.stem for file in (ROOT / "docs" / "images").iterdir()}

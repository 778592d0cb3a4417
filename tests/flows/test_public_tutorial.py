import re
from pathlib import Path

PAGE = (Path(__file__).parents[2] / "docs" / "public-data.md").read_text("utf-8")


def block(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


def test_the_tutorial_on_public_data_ends_in_a_flag(space, public_data, command):
    files = [
        public_data / "bts" / "b43-737-800-2021-2023.csv",
        public_data / "sdr" / "737-800-2025-jan-jul.csv",
    ]
    space.case("my-case", *block("toml")).run("2025-07-31", files=list(map(str, files)))
    assert block("text")[0] in command("status", "-w", space.root).stdout
    assert space.one("FROM fits")["failures"] == 24
    assert {"model": "737-8", "aircraft": 80} in space.sql(block("sh")[-1].split('"')[1])

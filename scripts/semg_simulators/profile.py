"""What a simulator needs to know of a hand's profile. `semg` reads it, so that there is one reader."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

PREFIX = Path(__file__).absolute().parents[3]
SHARE = PREFIX / "share" / "semg_hand"


@dataclass(frozen=True)
class Profile:
    output_type: str
    output_topic: str
    joint_states_topic: str
    is_left: bool
    # In the order in which the joints are sent.
    neutral_positions: dict[str, float]


def semg_hand(*arguments: str) -> str:
    done = subprocess.run([PREFIX / "bin" / "semg", "hand", *arguments], capture_output=True, text=True, check=False)
    if done.returncode:
        raise ValueError(f"hand: {done.stderr.strip().removeprefix('semg: error: ')}")
    return done.stdout


def read_profile(hand: str) -> Profile:
    found = json.loads(semg_hand("check", "--json", "--", hand))
    return Profile(
        output_type=found["output"]["type"],
        output_topic=found["output"]["topic"],
        joint_states_topic=found["joint_states_topic"],
        is_left=found["side"] == "left",
        neutral_positions={joint["name"]: joint["neutral"] for joint in found["joints"]},
    )


def built_in_urdf(hand: str, *options: str) -> str:
    try:
        return semg_hand("urdf", *options, "--", hand)
    except ValueError as error:
        raise ValueError(f"{error}; for any other hand, give its `urdf`") from None

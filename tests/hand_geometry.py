"""The built-in hand's shapes in a pose, as MuJoCo reads them from the URDF."""

import itertools

import mujoco

DIGITS = ("thumb", "index", "middle", "ring", "little")


class Body:
    def __init__(self, urdf):
        self.model = mujoco.MjModel.from_xml_path(str(urdf))
        self.data = mujoco.MjData(self.model)
        self.links = [self.model.body(body).name for body in self.model.geom_bodyid]

    def pose(self, positions):
        self.data.qpos[:] = 0
        for name, position in positions.items():
            self.data.joint(name).qpos = position
        mujoco.mj_kinematics(self.model, self.data)

    def shapes(self, *prefixes):
        return [shape for shape, link in enumerate(self.links) if link.startswith(prefixes)]

    def gap(self, some, others):
        """In metres, and negative where they overlap."""
        pairs = itertools.product(some, others)
        return min(mujoco.mj_geomDistance(self.model, self.data, a, b, 0.1, None) for a, b in pairs)

    def tip(self, digit):
        return self.shapes(f"{digit}_distal")[-1:]

    def least_gap(self):
        """Between any two digits, and between the palm and the ends of each."""
        digits = [self.gap(self.shapes(a), self.shapes(b)) for a, b in itertools.combinations(DIGITS, 2)]
        ends = self.shapes(*(f"{digit}_distal" for digit in DIGITS))
        return min(*digits, self.gap(ends, self.shapes("palm")))

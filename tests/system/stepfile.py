"""Writes step.bin as docs/files.md defines it, with none of the product's code."""

import itertools
import struct
import zlib

import numpy as np

EDGES = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)]
CONTACT_POINT = np.dtype(
    [(name, "<i4") for name in ("contact", "node", "state", "padding")]
    + [(name, "<f8") for name in ("pressure", "friction_limit", "gap")]
    + [(name, "<f8", 3) for name in ("traction", "shear", "slip")]
)


def names(*texts):
    return b"".join(text.encode() + b"\0" for text in texts)


def encode(sections, version=1):
    parts = [b"ABUTSTEP", struct.pack("<II", version, 0)]
    for name, content in {**sections, "end": b""}.items():
        data = content if isinstance(content, bytes) else content.tobytes()
        parts.append(struct.pack("<20sIQ", name.encode(), zlib.crc32(data), len(data)))
        parts += [data, bytes(-len(data) % 8)]
    return b"".join(parts)


def grid(dim, divisions):
    """The unit box in Kuhn's simplices, as whole-number corners that leave room for mid-edges."""
    lows = 2 * np.indices([divisions] * dim).reshape(dim, -1).T
    cells = []
    for order in itertools.permutations(2 * np.eye(dim, dtype=int)):
        walk = np.cumsum([np.zeros(dim, dtype=int), *order], axis=0)
        if np.linalg.det(order) < 0:
            walk[[0, 1]] = walk[[1, 0]]
        cells.append(lows[:, None] + walk)
    return np.concatenate(cells)


def outer_faces(cells, divisions):
    """Their corners, turned outward, and their cells."""
    dim = cells.shape[2]
    sides = {2: [[0, 1], [1, 2], [2, 0]], 3: [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]]}[dim]
    faces, owners = [], []
    for side in sides:
        corners = cells[:, side]
        outer = ((corners == 0).all(1) | (corners == 2 * divisions).all(1)).any(1)
        faces.append(corners[outer])
        owners.append(np.flatnonzero(outer))
    return np.concatenate(faces), np.concatenate(owners)


def box_step(dim=2, degree=1, divisions=2):
    """The sections of a unit box whose whole outside is one boundary and one contact."""
    side = degree * divisions + 1

    def numbered(corners):
        count = corners.shape[1] * (corners.shape[1] - 1) // 2 if degree == 2 else 0
        middles = [corners[:, edge].sum(1, keepdims=True) // 2 for edge in EDGES[:count]]
        places = np.concatenate([corners, *middles], axis=1) * degree // 2
        return (places @ side ** np.arange(dim)[::-1]).astype("<i4")

    corners = grid(dim, divisions)
    face_corners, face_cell = outer_faces(corners, divisions)
    cells, faces = numbered(corners), numbered(face_corners)
    nodes = np.zeros((side**dim, 3))
    nodes[:, :dim] = np.indices([side] * dim).reshape(dim, -1).T / (side - 1)
    touching, contact_faces = np.unique(faces, return_inverse=True)
    points = np.zeros(len(touching), CONTACT_POINT)
    points["node"], points["state"], points["pressure"] = touching, 2, nodes[touching, 0]
    random = np.random.default_rng(1)
    error = 1e-4 / np.linalg.norm(nodes[cells].mean(1), axis=1)
    return {
        "summary": struct.pack("<4id", dim, degree, 0, 1, np.linalg.norm(error)),
        "job_name": names("box"),
        "bodies": names("box"),
        "materials": names("steel"),
        "boundaries": names("box.outside"),
        "contacts": names("wrap"),
        "nodes": nodes,
        "displacement": nodes / 7,
        "node_stress": random.normal(size=(len(nodes), 6)),
        "cells": cells,
        "cell_body": np.zeros(len(cells), "<i4"),
        "cell_material": np.zeros(len(cells), "<i4"),
        "cell_stress": random.normal(size=(len(cells), 6)),
        "cell_error": error,
        "faces": faces,
        "face_cell": face_cell.astype("<i4"),
        "memberships": np.array([(face, 0) for face in range(len(faces))], "<i4"),
        "contact_points": points,
        "contact_faces": contact_faces.reshape(faces.shape).astype("<i4"),
    }

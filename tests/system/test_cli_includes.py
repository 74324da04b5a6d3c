"""`abut` sends the files that an .inp includes, if they lie under the mesh's own folder."""

from command import block

CELL = b"*ELEMENT,TYPE=CPS3\n1,1,2,3\n"
NODES = b"*NODE\n1,0,0\n2,1,0\n3,0,1\n"


def save_job(abut):
    body = {"name": "part", "material": "rubber", "geometry": {"mesh": {"file": "mesh/part.inp"}}}
    return abut.save(block(bodies=[body], supports=[], loads=[], contacts=[], probes=[]))


def test_includes_of_includes_are_found(abut):
    abut.save(b"*INCLUDE,INPUT=all.inp\n", "mesh/part.inp")
    abut.save(b"*INCLUDE,INPUT=more/nodes.inp\n" + CELL, "mesh/all.inp")
    abut.save(NODES, "mesh/more/nodes.inp")
    assert abut.json("validate", save_job(abut))["valid"]


def test_an_include_from_above_is_not_sent(abut):
    abut.save(b"*INCLUDE,INPUT=../nodes.inp\n" + CELL, "mesh/part.inp")
    abut.save(NODES, "nodes.inp")
    (fault,) = abut.json("validate", save_job(abut), status=2)["error"]["errors"]
    assert 'line 1: the included file "../nodes.inp" is not in' in fault["detail"]

"""Any weldment: its parts and beads fused by OpenCASCADE, in quadratic tetrahedra."""

"""Small cases for the plugin pde."""
ROD = {"Plugin": "pde", "Mesh/Domain": "0, 1", "Mesh/Cells": 16, "Mesh/Degree": 3}
PLATE = ROD | {"Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": 4}
TIME = {"Time/End": 0.1, "Time/Step": 0.01, "Equation/Initial": "sin(2*pi*x)"}
RING = ROD | TIME | {"Mesh/Periodic": "x"}


def typed(base, equations, conditions=None, **more):
    return base | {"Equation/Equations": equations, "Boundary/Conditions": conditions} | {
        "Equation/" + key.replace("_", " "): value for key, value in more.items()}

"""The ten lowest modes of the unit square with fixed sides: Q2, SLEPc's Krylov-Schur inverted at 0 by CHOLMOD.

usage: membrane_fenicsx.py CELLS
"""
import sys

import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from petsc4py import PETSc
from slepc4py import SLEPc
from ufl import dx, grad, inner

n = int(sys.argv[1])
msh = mesh.create_unit_square(MPI.COMM_WORLD, n, n, mesh.CellType.quadrilateral)
V = fem.FunctionSpace(msh, ("Q", 2))
u, v = ufl.TrialFunction(V), ufl.TestFunction(V)
msh.topology.create_connectivity(1, 2)
walls = [fem.dirichletbc(PETSc.ScalarType(0),
                         fem.locate_dofs_topological(V, 1, mesh.exterior_facet_indices(msh.topology)), V)]
options = {"cffi_extra_compile_args": ["-O3", "-march=native"]}
K = fem.petsc.assemble_matrix(fem.form(inner(grad(u), grad(v)) * dx, jit_params=options), walls)
M = fem.petsc.assemble_matrix(fem.form(u * v * dx, jit_params=options), walls, diagonal=0)
K.assemble()
M.assemble()
solver = SLEPc.EPS().create()
solver.setOperators(K, M)
solver.setProblemType(SLEPc.EPS.ProblemType.GHEP)
solver.setDimensions(10)
solver.setTolerances(1e-10)
solver.setTarget(0)
solver.getST().setType("sinvert")
factors = solver.getST().getKSP()
factors.setType("preonly")
factors.getPC().setType("cholesky")
factors.getPC().setFactorSolverType("cholmod")  # The quickest of CHOLMOD, MUMPS and PETSc's own.
solver.solve()
mode = K.createVecRight()
values = [solver.getEigenpair(k, mode).real for k in range(10)]
print(f"RESULT tenth={values[9]:.10f} iterations={solver.getIterationNumber()}")

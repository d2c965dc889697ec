// Where plugins of the first release look for dissection_solver().
#pragma once

#include <galerkit/fast/dissection_solver.h>

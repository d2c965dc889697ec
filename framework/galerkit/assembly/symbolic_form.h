// Where plugins of the first release look for SymbolicForm.
#pragma once

#include <galerkit/released/symbolic_form.h>

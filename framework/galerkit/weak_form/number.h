// Where plugins of the first release look for Number.
#pragma once

#include <galerkit/released/number.h>

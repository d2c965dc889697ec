// Where plugins of the first release look for At.
#pragma once

#include <galerkit/released/at.h>

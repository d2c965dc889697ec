// A plugin of the first release may include these for the types of its residual.
#include <galerkit/weak_form/at.h>
#include <galerkit/weak_form/number.h>

#include <type_traits>

static_assert(std::is_class_v<galerkit::At> && std::is_class_v<galerkit::Number>);

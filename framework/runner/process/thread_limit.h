// deal.II reads DEAL_II_NUM_THREADS while it is loaded, and aborts if that is no number. Such a value is
// hidden from it.
#pragma once

namespace galerkit::runner {

/// Throws an InputError if a value was hidden. An empty one counts as not set.
void check_thread_limit();

} // namespace galerkit::runner

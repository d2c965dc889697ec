// Tells the user what a weak form assumes on the sides where no condition says otherwise.
#pragma once

#include <galerkit/derivation/pairing.h>
#include <galerkit/derivation/unfolding.h>

namespace galerkit {

/// A sentence for each group of sides on which the same is assumed.
Names assumptions_in_words(const Equation &equation, const Unfolding &unfolding, const PairedForm &paired);

/// Names a side on which the two assume different fluxes to vanish, and the condition that would settle it.
std::string ambiguity_between(const PairedForm &chosen, const PairedForm &rival, const Unfolding &unfolding);

} // namespace galerkit

#include <galerkit/system/pole_watch.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {

bool PoleWatch::is_on_one_side(const Moment &at) {
  return std::ranges::all_of(watched, [&](const auto &integral) {
    return std::ranges::all_of(integral->surveys(at), [](const Denominators::Survey &survey) {
      return std::ranges::min(survey.measure) == 0;
    });
  });
}

void PoleWatch::start_at(const Moment &start) {
  constexpr double touching = 1e-9, jump = 0.25; // As shares of the denominator's size.
  last_met.clear();
  passed.clear();
  is_clear = true;
  for (auto &integral : watched) {
    integral->proper_signs.clear();
    for (const Denominators::Survey &survey : integral->surveys(start)) {
      integral->proper_signs.push_back(survey.measure[0] < survey.measure[1] ? -1 : 1);
      const double size = std::ranges::max(survey.largest);
      is_clear = is_clear && std::ranges::min(survey.measure) == 0 && survey.least > touching * size &&
                 survey.widest_range_in_cell <= jump * size;
    }
  }
}

bool PoleWatch::is_far_beyond(const Moment &at) {
  // As shares of the denominator's size on its proper side. An undershoot reaches 0.3, but fills no cell.
  constexpr double far_for_cell = 1e-2, far_for_point = 0.5;
  bool is_beyond = false;
  for (auto &integral : watched)
    for (size_t k = 0; const Denominators::Survey &survey : integral->surveys(at)) {
      const size_t proper = integral->proper_signs[k++] > 0 ? 0 : 1;
      is_beyond = is_beyond || survey.on_whole_cell[1 - proper] > far_for_cell * survey.largest[proper] ||
                  survey.largest[1 - proper] > far_for_point * survey.largest[proper];
    }
  return is_beyond;
}

bool PoleWatch::goes_far_beyond(const Moment &from, const Moment &to) {
  if (!is_far_beyond(to) || std::isinf(first_pole(from, to)))
    return false;
  passed = last_met;
  return true;
}

void PoleWatch::warn_if_far_beyond(const Moment &at) {
  if (is_clear || !is_far_beyond(at))
    return;
  std::string pole = passed;
  for (auto &integral : watched)
    pole = pole.empty() ? parallel::first_text(integral->pole_inside(at)) : pole;
  if (!pole.empty())
    warn("pole",
         fmt::format("from t = {:.6g} the solution lies beyond a pole, and may mean nothing: {}. Smooth "
                     "the data, refine the mesh, or guard the term with max or abs",
                     at.time, pole));
}

void PoleWatch::unwatched(const std::function<void()> &work) {
  is_suspended = true;
  try {
    work();
  } catch (...) {
    is_suspended = false;
    throw;
  }
  is_suspended = false;
}

double PoleWatch::first_pole(const Moment &from, const Moment &to) {
  if (!is_on())
    return infinity;
  Vector middle(from.values.size());
  add_scaled(middle, 0.5, from.values);
  add_scaled(middle, 0.5, to.values);
  PoleCrossing first;
  for (auto &integral : watched)
    integral->find_crossing({from, to, {middle, (from.time + to.time) / 2}}, first);
  const double share = parallel::min(first.share);
  if (std::isfinite(share)) {
    last_met = parallel::first_text(first.share == share ? first.description : "");
    was_ever_met = true;
  }
  return share;
}

double PoleWatch::allowed_share(const Moment &from, ConstView update) {
  constexpr double share_of_way_to_pole = 0.95;
  if (!is_on())
    return 1;
  for (double share = 1;;) { // The pole that is found need not be the first.
    Vector next(from.values.begin(), from.values.end());
    add_scaled(next, -share, update);
    const double pole = first_pole(from, {next, from.time});
    if (std::isinf(pole))
      return share;
    share *= share_of_way_to_pole * pole;
  }
}

void PoleWatch::require_none_met() const {
  if (was_met())
    throw ExplainedError(
        "no solution was found on this side of a pole: " + last_met +
        ". Unless the true solution ends there, a finer mesh or shorter steps may keep clear of it");
}

Vector PoleWatch::preferring_side_of(const Moment &guess, const std::function<Vector()> &solve) {
  was_ever_met = false;
  std::exception_ptr failure;
  try {
    return solve();
  } catch (const ComputationError &) {
    if (!was_ever_met)
      throw;
    failure = std::current_exception();
  }
  Vector solution;
  try {
    unwatched([&] { solution = solve(); });
  } catch (const ComputationError &) {
    std::rethrow_exception(failure);
  }
  if (parallel::max(max_norm(guess.values)) == 0 && is_on_one_side({solution, guess.time}))
    return solution; // The default guess says nothing of the side that the user means.
  start_at(guess);
  if (goes_far_beyond(guess, {solution, guess.time}))
    warn("pole",
         "the only solution found lies beyond a pole, and may mean nothing: on the way to it from the "
         "first guess, " +
             last_met + ". If you mean that side, give a first guess there in Equation/Initial");
  return solution;
}

} // namespace galerkit

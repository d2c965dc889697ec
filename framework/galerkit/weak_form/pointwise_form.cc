#include <galerkit/weak_form/pointwise_form.h>

namespace galerkit {
namespace {

constexpr PerSlot<double TestFunction::*> test_members{&TestFunction::value, &TestFunction::x,
                                                       &TestFunction::y,     &TestFunction::xx,
                                                       &TestFunction::xy,    &TestFunction::yy};
constexpr PerSlot<Number Unknown::*> space_members{nullptr,      &Unknown::x,  &Unknown::y,
                                                   &Unknown::xx, &Unknown::xy, &Unknown::yy};
constexpr PerSlot<Number Unknown::*> rate_members{&Unknown::t,   &Unknown::xt,  &Unknown::yt,
                                                  &Unknown::xxt, &Unknown::xyt, &Unknown::yyt};

void seed(Number &wrapped, double value, int directions, int direction, double slope) {
  Number::Fad &number = wrapped.fad = value;
  if (directions > 0 && slope != 0) {
    number.resizeAndZero(directions);
    number.zero();
    number.fastAccessDx(direction) = slope;
  }
}

} // namespace

PointwiseForm::PointwiseForm(Quadrature &used, Residual pointwise, At point)
    : quadrature(used), residual(std::move(pointwise)), at(std::move(point)), now(at.fields.size()),
      old(at.fields.size()) {
  if (at.fields.size() > most_fields)
    throw std::logic_error("a weak form can have " + std::to_string(most_fields) + " fields at most");
  for (size_t field = 0; field < at.fields.size(); ++field)
    for (const Slot slot : slots_in(quadrature.space->dimension())) {
      terms.push_back({field, slot});
      slots.set(slot);
    }
}

void PointwiseForm::load(size_t point, bool new_level, bool with_derivatives) {
  const int directions = with_derivatives ? static_cast<int>(terms.size()) : 0;
  const double rate = at.dt > 0 ? 1 / at.dt : 0;
  for (int k = 0; k < std::ssize(terms); ++k) {
    const auto [field, slot] = terms[k];
    Unknown &u = at.fields[field].u;
    const double a = now[field][slot][point], b = old[field][slot][point];
    seed(slot == value_slot ? u : u.*space_members[slot], new_level ? a : b, directions, k,
         new_level ? 1 : 0);
    seed(u.*rate_members[slot], (a - b) * rate, directions, k, rate);
    if (slot == value_slot)
      seed(u.next, a, directions, k, 1);
  }
}

// A term without the test function is the usual slip, and would be added to every flux in silence.
void PointwiseForm::require_linear() {
  const auto with_tests = [&](double factor) {
    for (size_t k = 0; k < terms.size(); ++k)
      at.fields[terms[k].field].v.*test_members[terms[k].slot] = factor * (1 + 0.37 * to_real(k));
    return residual(at).fad.val();
  };
  const double once = with_tests(1), twice = with_tests(2), none = with_tests(0);
  if (std::abs(none) > 0 || std::abs(twice - 2 * once) > 1e-10 * std::abs(twice))
    throw std::logic_error("the plugin's residual is not linear in the test function; each term needs "
                           "exactly one factor v, v.x, ...");
}

// The residual is linear in the test function, so a 1 in one derivative picks out that flux.
void PointwiseForm::add_stage(size_t point, double weight, bool with_derivatives) {
  if (!checked)
    require_linear();
  for (size_t k = 0; k < terms.size(); ++k) {
    double &test = at.fields[terms[k].field].v.*test_members[terms[k].slot];
    test = 1;
    const Number result = residual(at);
    const Number::Fad &flux = result.fad;
    test = 0;
    if (!with_derivatives)
      values[k][point] += weight * flux.val();
    for (int trial = 0; trial < flux.size(); ++trial)
      values[k * terms.size() + trial][point] += weight * flux.fastAccessDx(trial);
  }
}

void PointwiseForm::evaluate(const Batch &batch, const Levels &levels, bool with_derivatives) {
  for (size_t field = 0; field < now.size(); ++field) {
    quadrature.evaluate(batch, quadrature.space->field(levels.now, field), slots, now[field]);
    quadrature.evaluate(batch, quadrature.space->field(levels.old, field), slots, old[field]);
  }
  values.resize(terms.size() * (with_derivatives ? terms.size() : 1));
  for (auto &array : values)
    array.assign(batch.size(), 0);
  at.dt = levels.step;
  for (const bool new_level : {true, false}) {
    const double weight = new_level ? at.theta : 1 - at.theta;
    at.t = levels.time + (new_level ? levels.step : 0);
    for (size_t point = 0; weight != 0 && point < batch.size(); ++point)
      if (point % batch.width < batch.cells) {
        at.x = batch.points.x[point];
        at.y = batch.points.y[point];
        load(point, new_level, with_derivatives);
        add_stage(point, weight, with_derivatives);
      }
  }
  // One whole residual is checked: a term may vanish at some points.
  checked = checked || (!with_derivatives && batch.first + batch.cells == quadrature.space->cell_count());
}

void PointwiseForm::fluxes(const Batch &batch, const Levels &levels, std::vector<Flux> &result) {
  evaluate(batch, levels, false);
  for (size_t k = 0; k < terms.size(); ++k)
    result.push_back({terms[k], values[k].data()});
}

void PointwiseForm::derivatives(const Batch &batch, const Levels &levels,
                                std::vector<FluxDerivative> &result) {
  evaluate(batch, levels, true);
  for (size_t k = 0; k < values.size(); ++k)
    result.push_back({terms[k / terms.size()], terms[k % terms.size()], values[k].data()});
}

} // namespace galerkit

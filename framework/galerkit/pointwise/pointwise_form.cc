#include <galerkit/pointwise/pointwise_form.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>
#include <galerkit/plugin/equation_data.h>

#include <algorithm>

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

PointwiseForm::PointwiseForm(std::shared_ptr<Quadrature> used, FieldLayout of_fields, Residual pointwise,
                             At point, double end)
    : Form(std::move(used), std::move(of_fields)), residual(std::move(pointwise)), at(std::move(point)),
      jets(layout.fields()), unchecked_cells(layout.space(0).cell_count()) {
  if (at.fields.size() > most_fields)
    throw std::logic_error("a residual() can have " + std::to_string(most_fields) +
                           " fields at most; write integrand()");
  for (size_t field = 0; field < at.fields.size(); ++field)
    for (const Slot slot : slots_in(quadrature->space->dimension())) {
      terms.push_back({field, slot});
      slots.set(slot);
    }
  is_used.resize(terms.size());
  probe(end);
}

double &PointwiseForm::test(size_t term) {
  return at.fields[terms[term].field].v.*test_members[terms[term].slot];
}

double PointwiseForm::with_tests(double factor, bool only_unused) {
  constexpr double spread = 0.37; // Arbitrary, so that no two terms cancel.
  for (size_t k = 0; k < terms.size(); ++k)
    test(k) = only_unused && is_used[k] ? 0 : factor * (1 + spread * to_real(k));
  const double value = residual(at).fad.val();
  for (size_t k = 0; k < terms.size(); ++k)
    test(k) = 0;
  return value;
}

// Direction 2 f is the rates of field f, and 2 f + 1 its next value.
void PointwiseForm::probe_point(double size) {
  constexpr double spread = 0.1; // The values differ, so that no difference of two is 0.
  const int directions = 2 * static_cast<int>(at.fields.size());
  for (size_t k = 0; k < terms.size(); ++k) {
    const auto [field, slot] = terms[k];
    Unknown &u = at.fields[field].u;
    const double value = size * (1 + spread * to_real(k));
    (slot == value_slot ? u : u.*space_members[slot]) = value;
    seed(u.*rate_members[slot], value, directions, 2 * static_cast<int>(field), value);
    if (slot == value_slot)
      seed(u.next, value, directions, 2 * static_cast<int>(field) + 1, 1);
  }
  for (size_t k = 0; k < terms.size(); ++k) {
    test(k) = 1;
    const Number flux = residual(at);
    test(k) = 0;
    for (int d = 0; d < flux.fad.size(); ++d)
      if (std::abs(flux.fad.fastAccessDx(d)) > 0) {
        structure.field_has_rate[d / 2] = structure.equation_has_rate[terms[k].field] = true;
        structure.is_tied_to_step = structure.is_tied_to_step || d % 2 == 1;
      }
  }
  const double usual = with_tests(1), theta = at.theta, dt = at.dt;
  at.theta = theta / 2 + 0.1; // Any other value will do.
  at.dt = 2 * dt;
  structure.is_tied_to_step = structure.is_tied_to_step || std::abs(with_tests(1) - usual) > 0;
  at.theta = theta;
  at.dt = dt;
}

void PointwiseForm::probe(double end) {
  const Points &nodes = quadrature->space->nodes;
  // The sizes vary, so that some lie within the range of the residual's functions.
  constexpr std::array sizes{0.3, 3.0, 1e-3, -0.3, 300.0};
  constexpr size_t times = 3;            // The start, the middle and the end.
  constexpr size_t nodes_per_pass = 200; // About so many, since the residual is slow.
  const auto go_to = [&](size_t k) {
    at.x = nodes.x[k % nodes.size()];
    at.y = nodes.y[k % nodes.size()];
    at.t = end * to_real(k / nodes.size() % times) / (times - 1);
  };
  for (size_t k = 0, count = 0; k < times * sizes.size() * nodes.size();
       k += 1 + nodes.size() / nodes_per_pass) {
    go_to(k);
    probe_point(sizes[count++ % sizes.size()]);
  }
  for (size_t f = 0; f < layout.fields(); ++f) {
    structure.field_has_rate[f] = parallel::any(structure.field_has_rate[f]);
    structure.equation_has_rate[f] = parallel::any(structure.equation_has_rate[f]);
    const auto is_read = [&] { return at.sources[f].constant() == 0.0 || at.has_used(at.sources[f]); };
    for (size_t k = 0; k < times * nodes.size() && !is_read(); ++k) {
      go_to(k);
      with_tests(1);
    }
    if (!parallel::any(is_read()))
      throw unread_source(at.names[f]);
  }
  structure.is_tied_to_step = parallel::any(structure.is_tied_to_step);
  structure.has_constant_mass = false; // Trials cannot prove it.
}

void PointwiseForm::load(size_t point, const JacobianWeights *weights) {
  const int directions = weights != nullptr ? static_cast<int>(terms.size()) : 0;
  const auto [of_u, of_rate, of_next] = weights != nullptr ? *weights : JacobianWeights();
  for (int k = 0; k < std::ssize(terms); ++k) {
    const auto [field, slot] = terms[k];
    Unknown &u = at.fields[field].u;
    const auto &[value, rate, next] = jets[field];
    seed(slot == value_slot ? u : u.*space_members[slot], value[slot][point], directions, k, of_u);
    seed(u.*rate_members[slot], rate[slot][point], directions, k, of_rate);
    if (slot == value_slot)
      seed(u.next, next[slot][point], directions, k, of_next);
  }
}

// A term without the test function is the usual slip, and would be added to every flux in silence.
void PointwiseForm::require_linear() {
  constexpr double round_off = 1e-10; // With room for terms that cancel.
  const double once = with_tests(1), twice = with_tests(2), none = with_tests(0);
  if (std::abs(none) > 0 || std::abs(twice - 2 * once) > round_off * std::abs(twice))
    throw std::logic_error("the plugin's residual is not linear in the test function; each term needs "
                           "exactly one factor v, v.x, ...");
}

// The residual is linear in the test function, so a 1 in one derivative picks out that flux. One call shows
// whether the fluxes that have been 0 so far still are.
// A flux of 0 may have a derivative, so the Jacobian takes all.
void PointwiseForm::add_point(size_t point, bool with_derivatives) {
  const bool takes_all = with_derivatives || with_tests(1, true) != 0;
  for (size_t k = 0; k < terms.size(); ++k) {
    if (!takes_all && !is_used[k])
      continue;
    test(k) = 1;
    const Number result = residual(at);
    const Number::Fad &flux = result.fad;
    test(k) = 0;
    is_used[k] = is_used[k] || std::abs(flux.val()) > 0;
    if (!with_derivatives)
      values[k][point] = flux.val();
    for (int trial = 0; trial < flux.size(); ++trial)
      values[k * terms.size() + trial][point] = flux.fastAccessDx(trial);
  }
}

void PointwiseForm::evaluate(const Batch &batch, const Instant &when, const JacobianWeights *weights) {
  for (size_t field = 0; field < jets.size(); ++field)
    for (const size_t k : {0, 1, 2}) {
      const ConstView all = std::array{when.u, when.rate, when.next}[k];
      quadrature->evaluate(layout.space(field), batch, all.empty() ? all : layout.field(all, field),
                           k < 2 ? slots : Slots(1U << value_slot), jets[field][k]);
    }
  values.resize(terms.size() * (weights != nullptr ? terms.size() : 1));
  for (auto &array : values)
    array.assign(batch.size(), 0);
  at.dt = when.step;
  at.t = when.time;
  // One whole residual is checked: a term may vanish at some points.
  const bool checks = weights == nullptr && unchecked_cells > 0;
  unchecked_cells -= checks ? batch.cells : 0;
  for (size_t point = 0; point < batch.size(); ++point)
    if (point % batch.width < batch.cells) {
      at.x = batch.points.x[point];
      at.y = batch.points.y[point];
      load(point, weights);
      if (checks)
        require_linear();
      add_point(point, weights != nullptr);
    }
}

void PointwiseForm::fluxes(const Batch &batch, const Instant &when, std::vector<Flux> &result) {
  evaluate(batch, when, nullptr);
  for (size_t k = 0; k < terms.size(); ++k)
    result.push_back({terms[k], values[k].data()});
}

void PointwiseForm::derivatives(const Batch &batch, const Instant &when, const JacobianWeights &weights,
                                std::vector<FluxDerivative> &result) {
  evaluate(batch, when, &weights);
  for (size_t k = 0; k < values.size(); ++k)
    result.push_back({terms[k / terms.size()], terms[k % terms.size()], values[k].data()});
}

} // namespace galerkit

#include <galerkit/direct/factors.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/solvers_used.h>

#include <umfpack.h>

namespace galerkit {
namespace {

// Its functions for complex matrices start with zi, and those for real ones with di.
class UmfpackFactors final : public Factors {
public:
  UmfpackFactors() {
    umfpack_di_defaults(control.data());
    control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    control[UMFPACK_IRSTEP] = 0; // Newton's method refines.
    control[UMFPACK_SINGLETONS] = 0;
  }

  void factor(Triplets matrix) override {
    solvers_used().linear.insert("sparse LU by UMFPACK");
    is_complex = matrix.is_complex;
    numeric.reset();
    if (!symbolic)
      analyze(matrix);
    const size_t parts = is_complex ? 2 : 1;
    Vector values(parts * rows.size());
    for (size_t k = 0; k < matrix.values.size(); ++k)
      values[parts * places[k / parts] + k % parts] += matrix.values[k];
    void *made = nullptr;
    const int status = is_complex ? umfpack_zi_numeric(starts.data(), rows.data(), values.data(), nullptr,
                                                       symbolic.get(), &made, control.data(), nullptr)
                                  : umfpack_di_numeric(starts.data(), rows.data(), values.data(),
                                                       symbolic.get(), &made, control.data(), nullptr);
    numeric = owned(made, is_complex ? umfpack_zi_free_numeric : umfpack_di_free_numeric);
    require_success(status);
  }

  void solve(View values) override {
    right_side.assign(values.begin(), values.end());
    require_success(is_complex ? umfpack_zi_solve(UMFPACK_A, nullptr, nullptr, nullptr, nullptr,
                                                  values.data(), nullptr, right_side.data(), nullptr,
                                                  numeric.get(), control.data(), nullptr)
                               : umfpack_di_solve(UMFPACK_A, nullptr, nullptr, nullptr, values.data(),
                                                  right_side.data(), numeric.get(), control.data(), nullptr));
  }

private:
  static std::shared_ptr<void> owned(void *made, void (*release)(void **)) {
    return {made, [release](void *held) { release(&held); }};
  }

  static void require_success(int status) {
    if (status == UMFPACK_ERROR_out_of_memory)
      fail_for_lack_of_memory();
    if (status != UMFPACK_OK)
      throw SingularError();
  }

  void analyze(const Triplets &matrix) {
    const int n = static_cast<int>(matrix.size);
    symbolic.reset();
    starts.resize(matrix.size + 1);
    places.resize(matrix.rows.size());
    rows.resize(matrix.rows.size());
    require_success(umfpack_di_triplet_to_col(n, n, static_cast<int>(rows.size()), matrix.rows.data(),
                                              matrix.columns.data(), nullptr, starts.data(), rows.data(),
                                              nullptr, places.data()));
    std::vector<int> order(matrix.turns.size());
    for (size_t k = 0; k < order.size(); ++k)
      order[matrix.turns[k]] = static_cast<int>(k);
    const int *given = order.empty() ? nullptr : order.data();
    void *made = nullptr;
    const int status = is_complex ? umfpack_zi_qsymbolic(n, n, starts.data(), rows.data(), nullptr, nullptr,
                                                         given, &made, control.data(), nullptr)
                                  : umfpack_di_qsymbolic(n, n, starts.data(), rows.data(), nullptr, given,
                                                         &made, control.data(), nullptr);
    require_success(status);
    symbolic = owned(made, is_complex ? umfpack_zi_free_symbolic : umfpack_di_free_symbolic);
  }

  std::array<double, UMFPACK_CONTROL> control{};
  bool is_complex = false;
  std::vector<int> starts, rows, places; // The pattern by columns, and where each triplet lies in it.
  std::shared_ptr<void> symbolic, numeric;
  Vector right_side;
};

} // namespace

std::unique_ptr<Factors> umfpack_factors() { return std::make_unique<UmfpackFactors>(); }

} // namespace galerkit

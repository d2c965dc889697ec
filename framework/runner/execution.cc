#include "execution.h"

#include "parameter_text.h"

#include <galerkit/output/frames.h>
#include <galerkit/output/results.h>
#include <galerkit/output/summary.h>

namespace galerkit::runner {

Numbers execute(Case &chosen, const OutputFolder &folder, const Options & /*options*/) {
  auto &problem = dynamic_cast<StationaryProblem &>(*chosen.problem);
  folder.prepare(used_parameters(chosen.parameters));
  Summary summary;
  summary.plugin = chosen.file.name;
  try {
    chosen.locating_errors([&] {
      problem.solve();
      const Fields fields = problem.fields();
      Numbers results{{"unknowns", to_real(problem.unknowns())}};
      append(results, problem.numbers());
      append(results, field_results(fields, 0));
      append(results, Probes(fields, chosen.run.probes)());
      require_finite(results);
      Frames(folder, fields).write(0);
      summary.results = results;
    });
  } catch (const ComputationError &error) {
    summary.status = "failed";
    summary.message = error.what();
    folder.write("summary.json", json_text(summary));
    throw;
  }
  folder.write("summary.json", json_text(summary));
  return summary.results;
}

} // namespace galerkit::runner

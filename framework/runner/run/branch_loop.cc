#include "run/branch_loop.h"

#include "case/parameter_text.h"
#include "process/console.h"
#include "process/failure.h"

#include <galerkit/base/parallel.h>
#include <galerkit/branch/diagram_plots.h>
#include <galerkit/report/plots.h>

#include <fmt/format.h>

namespace galerkit::runner {

BranchLoop::BranchLoop(Case &to_run, const OutputFolder &output, const Options &given)
    : chosen(to_run), problem(dynamic_cast<BranchProblem &>(*to_run.problem)), options(given), folder(output),
      frames(folder, problem.fields()) {
  problem.keep = [this] { frames.write(to_real(frames.times.size()), 0); };
  auto resumption = options.resume ? find_resumption(folder, chosen, options, {}) : std::nullopt;
  is_resumed = resumption.has_value();
  if (!resumption) {
    start_afresh(folder, chosen, options);
    return;
  }
  exchange(resumption->state);
  folder.prepare(used_parameters(chosen.parameters), [&](const std::string &file) {
    return frames.holds(file) || chosen.parameters.made_files.contains(file) || file.ends_with(".bin");
  });
  if (!options.quiet)
    tell(fmt::format("Resuming after {} points.", frames.times.size()));
}

void BranchLoop::exchange(State &state) {
  problem.exchange(state);
  state("run.frames", frames.times);
}

void BranchLoop::write_state() {
  frames.write_list();
  folder.write("branch.csv", problem.diagram.csv());
  Checkpoint checkpoint = described_checkpoint(chosen, problem.is_done());
  exchange(checkpoint.state);
  write_checkpoint(folder, checkpoint);
}

void BranchLoop::run() {
  if (!is_resumed)
    problem.start();
  const DeferredSignals deferred;
  Progress progress(options.quiet);
  const Diagram &diagram = problem.diagram;
  for (Stopwatch since_checkpoint; !problem.is_done();) {
    problem.step();
    progress.show([&] {
      return fmt::format("{} = {:.6g}, point {}, {} special point(s)", diagram.parameter,
                         diagram.rows.back().parameter, diagram.rows.back().solution,
                         diagram.specials.size());
    });
    const int signal = DeferredSignals::received();
    if (signal != 0 || parallel::any(since_checkpoint.seconds() >= chosen.run.checkpoint_interval)) {
      write_state();
      since_checkpoint = {};
    }
    if (signal != 0 && !problem.is_done())
      throw Interruption(
          signal, fmt::format("Interrupted after {} points. Add --resume to go on from the checkpoint in {}.",
                              diagram.solutions, folder.path.string()));
  }
  write_state();
}

Report BranchLoop::pictures() {
  Report report;
  add_diagram(problem.diagram, report);
  const auto specials = problem.diagram.named_specials();
  Names labels{"start"};
  for (const auto &[name, special] : specials)
    labels.push_back(fmt::format("{} at {} = {:.5g}", name, problem.diagram.parameter, special->x.back()));
  add_states(
      problem.fields(), labels, [&](size_t k) { problem.show(k == 0 ? nullptr : specials[k - 1].second); },
      report);
  problem.show(nullptr);
  return report;
}

} // namespace galerkit::runner

#include "run/resumption.h"

#include "case/parameter_text.h"
#include "process/console.h"

#include <galerkit/adapt/redistribution.h>
#include <galerkit/base/limits.h>
#include <galerkit/base/parallel.h>
#include <galerkit/base/solvers_used.h>
#include <galerkit/input/text_file.h>

#include <fmt/format.h>

#include <algorithm>
#include <fstream>

namespace galerkit::runner {
namespace {

namespace fs = std::filesystem;

const std::string key_prefix = "key ", warning_prefix = "warning ", solver_prefix = "solver ";
const std::string method_key = "Equation/Method";

// A file counts by its content, so that a run can move to another folder.
std::string fingerprint(const Parameter &entry) {
  std::string text = entry.text;
  for (const auto &source : entry.references.data)
    text = replaced(text, '"' + source.path.string() + '"',
                    fmt::format("a file with checksum {:08x}", source.checksum));
  if (entry.kind != ValueKind::file || text.empty())
    return text;
  std::string checksum;
  parallel::on_root([&] {
    checksum = fmt::format("a file with checksum {:08x}",
                           checksum_of(read_bytes(entry.text, limits::mesh_file_bytes)));
  });
  return parallel::broadcast(checksum);
}

bool mean_the_same(const std::string &a, const std::string &b) {
  try {
    return replaced(a, " ", "") == replaced(b, " ", "") || parse_number(a) == parse_number(b);
  } catch (const InputError &) {
    return false;
  }
}

bool is_in_time(const Case &chosen) {
  return dynamic_cast<AdvancingProblem *>(chosen.problem.get()) != nullptr;
}

void require_same_question(const Checkpoint &checkpoint, const Case &chosen, const fs::path &file) {
  if (checkpoint.state.arrays.contains("run.time") != is_in_time(chosen))
    throw InputError(
        question_key,
        fmt::format("{} is of {}; ask for that, or start over with --overwrite in place of --resume",
                    file.string(), is_in_time(chosen) ? "a branch" : "a run in time"));
  if (!is_in_time(chosen) && checkpoint.ranks != parallel::size())
    throw InputError(fmt::format("{} was written on {} rank(s); resume a branch on as many, or start over "
                                 "with --overwrite in place of --resume",
                                 file.string(), checkpoint.ranks));
}

// The key's value in the checkpoint, if that is another one.
std::optional<std::string> earlier_value(const Checkpoint &checkpoint, const Parameter &entry) {
  // A key that the checkpoint's release did not have yet must be at its default. So may one be that had no
  // value: the run's own parameters.prm sets other keys, and that can bring its default into use.
  const auto saved = checkpoint.notes.find(key_prefix + entry.key);
  const bool is_known = saved != checkpoint.notes.end();
  if (entry.origin.empty() && (!is_known || (saved->second.empty() && entry.text == entry.default_text)))
    return {};
  const std::string then = is_known ? saved->second : entry.default_text;
  return mean_the_same(then, fingerprint(entry)) ? std::nullopt : std::optional(then);
}

void require_same_problem(const Checkpoint &checkpoint, const Case &chosen, const fs::path &file) {
  const auto &entries = chosen.parameters.all();
  const auto is_changed = [&](const Parameter &entry) {
    return earlier_value(checkpoint, entry).has_value();
  };
  auto blamed = std::ranges::find_if(
      entries, [&](const Parameter &entry) { return !entry.may_change && is_changed(entry); });
  if (blamed == entries.end())
    return;
  // Another method has other keys and defaults, which cannot be set back.
  if (const auto method = std::ranges::find(entries, method_key, &Parameter::key);
      method != entries.end() && checkpoint.notes.contains(key_prefix + method_key) && is_changed(*method))
    blamed = method;
  throw InputError(blamed->key, fmt::format("this is '{}' but was '{}' in the run that wrote {}; set it "
                                            "back, or start over with --overwrite in place of --resume",
                                            fingerprint(*blamed),
                                            earlier_value(checkpoint, *blamed).value_or(""), file.string()));
}

State state_for_this_rank(Checkpoint &checkpoint, const Case &chosen, const fs::path &file, State live) {
  if (!is_in_time(chosen))
    return std::move(checkpoint.state);
  auto &problem = dynamic_cast<AdvancingProblem &>(*chosen.problem);
  State located;
  problem.locate_values(located);
  if (checkpoint.ranks == parallel::size() && !parallel::any(is_of_other_cells(checkpoint.state, located)))
    return std::move(checkpoint.state);
  live.extents.merge(located.extents);
  if (auto state = problem.redistribute(parts_of_checkpoint(file), live))
    return std::move(*state);
  throw InputError(fmt::format("{} was written on {} rank(s), by the first release or by a plugin that "
                               "cannot share it out anew; resume on as many, "
                               "or start over with --overwrite in place of --resume",
                               file.string(), checkpoint.ranks));
}

bool history_starts_with(const fs::path &file, size_t bytes, size_t checksum) {
  std::ifstream stream(file, std::ios::binary);
  std::string piece(1U << 16U, '\0');
  size_t found = 0;
  while (bytes > 0 &&
         stream.read(piece.data(), static_cast<std::streamsize>(std::min(bytes, piece.size())))) {
    found = checksum_of({piece.data(), static_cast<size_t>(stream.gcount())}, found);
    bytes -= stream.gcount();
  }
  return bytes == 0 && found == checksum;
}

} // namespace

void protect_unfinished(const fs::path &folder, const Options &options) {
  if (options.overwrite)
    return;
  for (const auto &file : checkpoint_files(folder))
    if (auto checkpoint = read_checkpoint(file)) {
      if (checkpoint->notes["finished"] == "yes")
        return;
      throw InputError(fmt::format(
          "{} holds an unfinished run; go on with it by --resume and its own parameters, discard it with "
          "--overwrite, or choose another folder with --output",
          folder.string()));
    }
}

void start_afresh(const OutputFolder &folder, const Case &chosen, const Options &options) {
  for (const auto &entry : chosen.parameters.all()) {
    std::vector<fs::path> files(entry.kind == ValueKind::file ? 1 : 0, entry.text);
    for (const auto &source : entry.references.data)
      files.push_back(source.files[0]);
    for (const auto &file : files)
      if (std::error_code ignored;
          fs::equivalent(file.parent_path(), folder.path, ignored) && OutputFolder::is_own(file.filename()))
        throw InputError(
            fmt::format("{} reads {}, which this run would replace; choose another folder with --output",
                        entry.key, file.string()));
  }
  protect_unfinished(folder.path, options);
  folder.prepare(used_parameters(chosen.parameters));
  for (const auto &[name, content] : chosen.parameters.made_files)
    folder.write(name, content);
}

Checkpoint described_checkpoint(const Case &chosen, bool finished, const History *history) {
  Checkpoint checkpoint{
      parallel::size(),
      {{"finished", finished ? "yes" : "no"},
       {"galerkit", GALERKIT_VERSION},
       {"history bytes", parallel::broadcast(std::to_string(history != nullptr ? history->bytes() : 0))},
       {"history checksum",
        parallel::broadcast(std::to_string(history != nullptr ? history->checksum() : 0))}},
      {}};
  for (const auto &entry : chosen.parameters.all())
    if (!entry.may_change || entry.key == method_key)
      checkpoint.notes[key_prefix + entry.key] = fingerprint(entry);
  for (const auto &[topic, message] : warnings().by_topic)
    checkpoint.notes[warning_prefix + topic] = message;
  for (const auto &name : solvers_used().linear)
    checkpoint.notes[solver_prefix + name] = "used";
  checkpoint.notes["fast path"] = solvers_used().fast_path;
  return checkpoint;
}

std::optional<Resumption> find_resumption(const OutputFolder &folder, const Case &chosen,
                                          const Options &options, const State &live) {
  const auto files = checkpoint_files(folder.path);
  for (const auto &file : files) {
    auto checkpoint = read_checkpoint(file);
    if (!checkpoint) {
      tell(fmt::format("warning: {} is damaged{}", file.string(),
                       file == files.back() ? "" : "; going back to the previous checkpoint"));
      continue;
    }
    require_same_question(*checkpoint, chosen, file);
    require_same_problem(*checkpoint, chosen, file);
    if (const auto time = checkpoint->state.arrays.find("run.time");
        time != checkpoint->state.arrays.end() && time->second.at(0) > chosen.run.end)
      throw InputError("Time/End",
                       fmt::format("the run has reached t = {} already; give that or a later time",
                                   chosen.run.start + time->second[0]));
    const size_t bytes = std::stoull(checkpoint->notes.at("history bytes")),
                 checksum = std::stoull(checkpoint->notes.at("history checksum"));
    if (parallel::any(parallel::is_root() && !history_starts_with(folder / "history.csv", bytes, checksum))) {
      tell(fmt::format("warning: history.csv is no longer as it was when {} was written", file.string()));
      continue;
    }
    for (const auto &[name, text] : checkpoint->notes)
      if (name.starts_with(warning_prefix))
        warn(name.substr(warning_prefix.size()), text);
      else if (name.starts_with(solver_prefix))
        solvers_used().linear.insert(name.substr(solver_prefix.size()));
    solvers_used().fast_path = checkpoint->notes["fast path"];
    // The next checkpoint must not push the damaged one over the sound one.
    if (std::error_code ignored; file != files.front() && parallel::is_root())
      fs::remove(files.front(), ignored);
    return Resumption{state_for_this_rank(*checkpoint, chosen, file, live), bytes, checksum};
  }
  if (!files.empty() && !options.overwrite)
    throw InputError(fmt::format(
        "no checkpoint in {} can be used; restore the files from a copy, or start over with --overwrite",
        folder.path.string()));
  tell("There is no checkpoint to resume from in " + folder.path.string() + ", so the run starts over.");
  return {};
}

} // namespace galerkit::runner

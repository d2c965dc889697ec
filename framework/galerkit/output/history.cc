#include <galerkit/output/history.h>

#include <galerkit/base/parallel.h>
#include <galerkit/output/distinct_names.h>

#include <fmt/format.h>

namespace galerkit {

History::History(const std::filesystem::path &path, size_t kept_bytes, size_t kept_checksum)
    : crc(kept_checksum) {
  parallel::on_root([&] { file.emplace(path, kept_bytes); });
}

void History::add(size_t step, double time, const Numbers &numbers) {
  ++waiting;
  if (step == 0) {
    DistinctNames distinct({"step", "time"});
    rows = "step,time";
    for (const auto &number : numbers)
      rows += "," + csv_escaped(distinct(number.name));
    rows += '\n';
  }
  if (!file)
    return;
  fmt::memory_buffer row;
  fmt::format_to(fmt::appender(row), "{},{}", step, time);
  for (const auto &number : numbers)
    fmt::format_to(fmt::appender(row), ",{}", number.value);
  rows.append(row.data(), row.size()) += '\n';
}

void History::flush(bool to_disk) {
  parallel::on_root([&] {
    file->write(rows);
    crc = checksum_of(rows, crc);
    rows.clear();
    if (to_disk)
      file->sync();
  });
  waiting = 0;
}

void History::close() {
  flush();
  parallel::on_root([&] { file->close(); });
}

} // namespace galerkit

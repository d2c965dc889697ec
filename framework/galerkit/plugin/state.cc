#include <galerkit/plugin/state.h>

#include <galerkit/base/errors.h>

namespace galerkit {

void State::operator()(const std::string &name, Vector &values) {
  if (!restoring())
    arrays[prefix + name] = values;
  else if (const auto saved = arrays.find(prefix + name); saved != arrays.end())
    values = saved->second;
}

void State::operator()(const std::string &name, double &value) {
  Vector values{value};
  (*this)(name, values);
  value = values.at(0);
}

void State::operator()(const std::string &name, size_t &count) {
  double value = to_real(count);
  (*this)(name, value);
  count = static_cast<size_t>(value);
}

void State::operator()(const std::string &name, std::vector<Vector> &list) {
  size_t count = list.size();
  (*this)(name, count);
  list.resize(count);
  for (size_t i = 0; i < count; ++i)
    (*this)(name + "." + std::to_string(i), list[i]);
}

State::Extent State::extent_of(const std::string &name) const {
  Extent found = Extent::unstated;
  for (const auto &[declared, extent] : extents)
    if (found != Extent::local &&
        (name == declared || (extent != Extent::nodal && name.starts_with(declared + "."))))
      found = extent;
  return found;
}

void State::within(const std::string &part, const std::function<void()> &work) {
  prefix += part;
  work();
  prefix.resize(prefix.size() - part.size());
}

void refuse_checkpoint_of_another_method() {
  throw InputError("Equation/Method",
                   "the checkpoint is of another method; set that again, or start over with --overwrite");
}

} // namespace galerkit

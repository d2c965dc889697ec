// One of VTK's XML files: its elements, and the numbers of its arrays in any of their encodings.
#pragma once

#include <galerkit/base/numerics.h>
#include <galerkit/base/text.h>

#include <map>

namespace galerkit {

struct XmlElement {
  /// Empty if it is not given.
  std::string operator[](const std::string &attribute) const;

  std::string name, text;
  std::map<std::string, std::string> attributes;
  std::vector<size_t> children;
};

/// Every member throws an InputError that names the file.
class VtkFile {
public:
  using Elements = std::vector<const XmlElement *>;

  /// The bytes must outlive it.
  VtkFile(std::string_view bytes, std::string file_name);

  const XmlElement &root() const { return elements.front(); }
  /// Those that a path of names leads to.
  Elements below(const XmlElement &parent, const Names &path) const;
  Vector numbers(const XmlElement &array) const;

  /// The cause goes on from the name of the file, as in "has no cells".
  [[noreturn]] void fail(const std::string &cause) const;
  /// Says that the file is damaged unless this holds.
  void require(bool holds) const;

private:
  std::string file;
  std::vector<XmlElement> elements;
  std::string_view appended;
  bool is_appended_raw = false;
};

} // namespace galerkit

#include <galerkit/data/vtk_file.h>

#include <galerkit/base/errors.h>

#include <expat.h>
#include <fmt/format.h>

#include <memory>

namespace galerkit {
namespace {

// Raw appended data are no XML, so the tree ends at their element.
class XmlTree {
public:
  explicit XmlTree(std::string_view bytes) {
    if (!parser)
      throw std::bad_alloc();
    XML_SetUserData(parser.get(), this);
    XML_SetElementHandler(parser.get(), opened, closed);
    XML_SetCharacterDataHandler(parser.get(), text_found);
    constexpr size_t piece = 1U << 24U; // Expat copies what it is given.
    for (size_t at = 0; at < bytes.size() && is_sound && end_of_xml == 0; at += piece) {
      const std::string_view part = bytes.substr(at, piece);
      is_sound = XML_Parse(parser.get(), part.data(), static_cast<int>(part.size()),
                           at + piece >= bytes.size() ? 1 : 0) == XML_STATUS_OK ||
                 end_of_xml > 0;
    }
  }

  size_t line() const { return XML_GetCurrentLineNumber(parser.get()); }

  std::vector<XmlElement> elements;
  size_t end_of_xml = 0; // If data are appended.
  bool is_sound = true;

private:
  static void opened(void *self, const char *name, const char **attributes) {
    static_cast<XmlTree *>(self)->add(name, attributes);
  }
  static void closed(void *self, const char * /*name*/) { static_cast<XmlTree *>(self)->open.pop_back(); }
  static void text_found(void *self, const char *text, int length) {
    XmlTree &tree = *static_cast<XmlTree *>(self);
    tree.elements[tree.open.back()].text.append(text, static_cast<size_t>(length));
  }

  void add(const char *name, const char **attributes) {
    if (!open.empty())
      elements[open.back()].children.push_back(elements.size());
    open.push_back(elements.size());
    XmlElement &element = elements.emplace_back();
    element.name = name;
    for (; *attributes != nullptr; attributes += 2)
      element.attributes[attributes[0]] = attributes[1];
    if (element.name == "AppendedData") {
      end_of_xml =
          static_cast<size_t>(XML_GetCurrentByteIndex(parser.get()) + XML_GetCurrentByteCount(parser.get()));
      XML_StopParser(parser.get(), XML_FALSE);
    }
  }

  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser{XML_ParserCreate(nullptr), XML_ParserFree};
  std::vector<size_t> open;
};

} // namespace

std::string XmlElement::operator[](const std::string &attribute) const {
  const auto found = attributes.find(attribute);
  return found == attributes.end() ? "" : found->second;
}

VtkFile::VtkFile(std::string_view bytes, std::string file_name) : file(std::move(file_name)) {
  XmlTree tree(bytes);
  elements = std::move(tree.elements);
  if (elements.empty() || root().name != "VTKFile")
    fail("is not in VTK's XML format; save it as an unstructured grid (.vtu), or as a CSV table");
  if (!tree.is_sound)
    fail(fmt::format("is damaged or cut short at line {}; save it again", tree.line()));
  if (tree.end_of_xml > 0) {
    const size_t mark = bytes.find('_', tree.end_of_xml);
    require(mark < bytes.size());
    appended = bytes.substr(mark + 1);
    is_appended_raw = elements.back()["encoding"] == "raw";
  }
}

VtkFile::Elements VtkFile::below(const XmlElement &parent, const Names &path) const {
  Elements found{&parent};
  for (const auto &name : path) {
    Elements next;
    for (const auto *element : found)
      for (const size_t child : element->children)
        if (elements[child].name == name)
          next.push_back(&elements[child]);
    found = std::move(next);
  }
  return found;
}

void VtkFile::fail(const std::string &cause) const { throw InputError(file + " " + cause); }

void VtkFile::require(bool holds) const {
  if (!holds)
    fail("is damaged or cut short; save it again");
}

} // namespace galerkit

#pragma once

#include <gmock/gmock.h>
#include <mcreg/io/file.h>

#include <cstdlib>
#include <fstream>

namespace mcreg::test {

namespace fs = std::filesystem;
using testing::HasSubstr;

/// A test with a folder of its own.
class WithFiles : public testing::Test {
 protected:
  WithFiles() {
    std::string pattern = (fs::temp_directory_path() / "mcreg-test-XXXXXX").string();
    folder_ = ::mkdtemp(pattern.data());
  }
  ~WithFiles() override { fs::remove_all(folder_); }

  fs::path write(const std::string& name, const std::string& bytes) const {
    fs::create_directories((folder_ / name).parent_path());
    std::ofstream(folder_ / name, std::ios::binary) << bytes;
    return folder_ / name;
  }

  std::string read(const fs::path& name) const {
    std::ostringstream bytes;
    bytes << std::ifstream(folder_ / name, std::ios::binary).rdbuf();
    return bytes.str();
  }

  fs::path folder_;
};

/// The message of the FileError that `action` throws.
template <typename Action>
std::string complaintOf(const Action& action) {
  try {
    action();
  } catch (const io::FileError& error) {
    return error.what();
  }
  return "no complaint";
}

inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

/// ASCII as UTF-16.
inline std::string utf16(const std::string& text, bool big_endian, bool mark = true) {
  std::string wide = !mark ? "" : big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : text) wide += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

/// Rows of numbers separated by spaces, as Windows and spreadsheets save them.
inline std::vector<std::string> savedForms(const std::string& text) {
  const std::string decimal_commas = replaced(text, ".", ",");
  return {text,
          replaced(text, "\n", "\r\n"),
          replaced(text, "\n", "\r"),
          "\xEF\xBB\xBF" + text,
          utf16(text, false),
          utf16(text, true),
          utf16(text, false, false),
          replaced(text, " ", "\t"),
          replaced(text, " ", ","),
          replaced(text, " ", ", "),
          replaced(decimal_commas, " ", ";"),
          replaced(decimal_commas, " ", "\t"),
          replaced(text, "-", "\xE2\x88\x92"),
          "Exported on Tuesday\n\n" + replaced(text, "\n", "\n\n"),
          "sep=;\n" + replaced(replaced(text, " ", ";"), "\n", ";;\n;;;;\n"),
          text.substr(0, text.size() - 1)};
}

}  // namespace mcreg::test

#include <mcreg/version.h>

#include "bindings/clouds.h"
#include "bindings/pictures.h"
#include "cli/commands.h"

NB_MODULE(_core, module) {
  using namespace mcreg::python;  // NOLINT(google-build-using-namespace)
  module.attr("version") = MCREG_VERSION;

  PyObject* file_error = PyErr_NewExceptionWithDoc(
      "mcreg.FileError", "A file cannot be read or written. The message is \"path: cause\".", PyExc_OSError, nullptr);
  module.attr("FileError") = nb::steal(file_error);
  nb::register_exception_translator(
      [](const std::exception_ptr& thrown, void* type) {
        try {
          std::rethrow_exception(thrown);
        } catch (const mcreg::io::FileError& error) {
          PyErr_SetObject(static_cast<PyObject*>(type), toText(error.what()).ptr());
        } catch (const mcreg::io::detail::FormatError& error) {
          PyErr_SetObject(PyExc_ValueError, toText(error.what()).ptr());
        }
      },
      file_error);

  bindFiles(module);

  bindPictures(module);
  bindRegistration(module);
  bindMeasuring(module);
  bindSlam(module);
  bindRobot(module);
  module.def("command", [](const std::vector<nb::bytes>& arguments) {
    mcreg::cli::Words words;
    words.reserve(arguments.size());
    for (const nb::bytes& word : arguments) words.emplace_back(word.c_str(), word.size());
    return static_cast<int>(withoutGil([&] { return mcreg::cli::run(words); }));
  });
}

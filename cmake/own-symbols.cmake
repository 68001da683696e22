# cmake -DARCHIVE=libmcreg_core.a -DNM=nm -DOBJCOPY=objcopy -P own-symbols.cmake
#
# Of all the copies of an inline function, the linker keeps one. If the caller has other flags for Eigen, that copy
# aligns and allocates otherwise than our code expects. So ours get the suffix .mcreg, and are never exchanged: weak
# functions (W), the groups of constructors and destructors (n), and the standard templates' tables that point to them.
execute_process(COMMAND ${NM} --defined-only ${ARCHIVE} OUTPUT_VARIABLE table RESULT_VARIABLE failed ERROR_QUIET)
if(failed)
  message(FATAL_ERROR "${NM} cannot read ${ARCHIVE}")
endif()
string(REGEX MATCHALL " ([Wn] _Z|V _ZTVN?St)[^\n]*" symbols "${table}")
list(FILTER symbols INCLUDE REGEX "5Eigen|5mcreg")
list(TRANSFORM symbols REPLACE "^ . (.*)$" "\\1 \\1.mcreg\n")
list(REMOVE_DUPLICATES symbols)
file(WRITE ${ARCHIVE}.symbols ${symbols})
execute_process(COMMAND ${OBJCOPY} --redefine-syms=${ARCHIVE}.symbols ${ARCHIVE} RESULT_VARIABLE failed)
file(REMOVE ${ARCHIVE}.symbols)
if(failed)
  message(FATAL_ERROR "${OBJCOPY} cannot rename the symbols of ${ARCHIVE}")
endif()

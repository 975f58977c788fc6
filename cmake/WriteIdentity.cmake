# Writes OUTPUT, the definition of kBuildIdentity, from TOOLS and the files that the file SOURCES lists.
file(STRINGS ${SOURCES} sources)
set(digests "${TOOLS}")
foreach(source ${sources})
    file(SHA256 ${source} digest)
    string(APPEND digests ${digest})
endforeach()
string(SHA256 identity "${digests}")
file(WRITE ${OUTPUT} "#include \"runtime/support/build_identity.h\"\n"
                     "[[gnu::used, gnu::retain]] const char jitawk::kBuildIdentity[] = \"jitawk build ${identity}\";\n")

if(JITAWK_SANITIZE)
    return()
endif()

set(private_folder ${CMAKE_INSTALL_LIBDIR}/jitawk)
install(TARGETS jitawk)
install(TARGETS jitawk-llvm DESTINATION ${private_folder})
install(FILES $<TARGET_FILE:jitawk-runtime> $<TARGET_FILE:jitawk-runtime-static> DESTINATION ${private_folder})
if(JITAWK_OTHER_BUILD)
    install(TARGETS jitawk-llvm-other DESTINATION ${private_folder}/${JITAWK_OTHER_ARCHITECTURE})
    install(FILES ${JITAWK_OTHER_BUILD}/jitawk-runtime ${JITAWK_OTHER_BUILD}/jitawk-runtime-static
            DESTINATION ${private_folder}/${JITAWK_OTHER_ARCHITECTURE})
endif()
install(FILES packaging/jitawk.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME jitawk)
install(FILES README.md CHANGELOG.md LICENSE packaging/NOTICES TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN *.in EXCLUDE)

add_custom_command(OUTPUT jitawk.1.gz changelog.gz
    COMMAND $<TARGET_FILE:jitawk> --help > help.txt
    COMMAND $<TARGET_FILE:jitawk> -f ${PROJECT_SOURCE_DIR}/packaging/manual.awk help.txt ${PROJECT_SOURCE_DIR}/docs/jitawk.1.in > jitawk.1
    COMMAND gzip -9nf jitawk.1
    COMMAND gzip -9nc ${PROJECT_SOURCE_DIR}/packaging/changelog > changelog.gz
    DEPENDS jitawk packaging/manual.awk docs/jitawk.1.in packaging/changelog VERBATIM)
add_custom_target(jitawk_manual ALL DEPENDS jitawk.1.gz)
install(FILES ${PROJECT_BINARY_DIR}/jitawk.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

if(JITAWK_IS_PORTABLE)
    return()
endif()

install(FILES ${PROJECT_BINARY_DIR}/changelog.gz TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(FILES packaging/lintian-overrides DESTINATION ${CMAKE_INSTALL_DATADIR}/lintian/overrides RENAME jitawk)

# The notices of what is linked in, as Debian's packages state them.
foreach(package llvm-${JITAWK_LLVM_VERSION}-dev libc6 libstdc++6 zlib1g-dev libzstd-dev liblzma-dev libbz2-dev
                libxxhash-dev libfast-float-dev)
    if(EXISTS /usr/share/doc/${package}/copyright)
        file(REAL_PATH /usr/share/doc/${package}/copyright notice)
        install(FILES ${notice} DESTINATION ${CMAKE_INSTALL_DOCDIR}/third-party RENAME ${package})
    endif()
endforeach()

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_CONTACT "The jitawk authors")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "awk compiler with gawk's language")
set(CPACK_PACKAGE_DESCRIPTION "jitawk runs awk programs through an interpreter and a JIT, on every core,\nor compiles them to native executables.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION interpreters)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libonig5, libisal2, libmpfr6")
set(CPACK_DEBIAN_PACKAGE_PROVIDES awk)
# There is no postrm. Naming one keeps CPack from writing its own, which would run ldconfig for the private module.
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/packaging/postinst ${PROJECT_SOURCE_DIR}/packaging/prerm
    ${PROJECT_SOURCE_DIR}/packaging/postrm)
include(CPack)

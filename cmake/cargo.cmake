# Builds the Rust executables against this package's own messages, which are not installed yet.

set(CARGO_TARGET_DIR "${CMAKE_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")
find_program(CARGO cargo HINTS "$ENV{HOME}/.cargo/bin")
if(NOT CARGO)
  message(FATAL_ERROR "semg_hand needs Rust, and cargo was not found: install it with rustup")
endif()

function(add_cargo_build target)
  # r2r keeps its bindings until the search path changes, so the staging folder is named after the messages.
  set(contents "")
  set(index "")
  foreach(interface IN LISTS ARGN)
    file(READ "${PROJECT_SOURCE_DIR}/${interface}" text)
    string(APPEND contents "${interface}${text}")
    string(REGEX REPLACE "\\.[a-z]+$" ".idl\n" line "${interface}")
    string(APPEND index "${line}")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${interface}")
  endforeach()
  string(MD5 digest "${contents}")
  set(STAGING "${CMAKE_BINARY_DIR}/staging-${digest}")
  file(WRITE "${STAGING}/share/ament_index/resource_index/rosidl_interfaces/${PROJECT_NAME}" "${index}")
  file(CREATE_LINK "${CMAKE_BINARY_DIR}" "${STAGING}/lib" SYMBOLIC)

  # An earlier install of this package must not stand in for the one being built.
  string(REPLACE ":" ";" prefixes "$ENV{AMENT_PREFIX_PATH}")
  list(REMOVE_ITEM prefixes "${CMAKE_INSTALL_PREFIX}")
  list(JOIN prefixes ":" PREFIXES)
  configure_file("${PROJECT_SOURCE_DIR}/cmake/with-messages.in" "${CMAKE_BINARY_DIR}/with-messages" @ONLY)

  add_custom_target(${target} ALL
    COMMAND sh "${CMAKE_BINARY_DIR}/with-messages" "${CARGO}" build --release --locked --features ros --bins
    COMMAND "${CMAKE_COMMAND}" -D "FROM=${CARGO_TARGET_DIR}/release" -D "TO=${CMAKE_BINARY_DIR}/executables"
            -D "SOURCES=${PROJECT_SOURCE_DIR}/src/bin" -P "${PROJECT_SOURCE_DIR}/cmake/collect.cmake"
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    USES_TERMINAL VERBATIM)
  add_dependencies(${target} ${PROJECT_NAME}__rosidl_generator_c ${PROJECT_NAME}__rosidl_typesupport_c
                   ${PROJECT_NAME}__rosidl_typesupport_introspection_c)
endfunction()

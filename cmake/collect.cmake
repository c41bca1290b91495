# Copies the executables out of cargo's folder, where a build without ROS could replace them.
file(GLOB sources "${SOURCES}/*.rs")
file(MAKE_DIRECTORY "${TO}")
foreach(source IN LISTS sources)
  get_filename_component(name "${source}" NAME_WE)
  configure_file("${FROM}/${name}" "${TO}/${name}" COPYONLY)
endforeach()

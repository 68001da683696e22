// The next two scripts are three.js and its OrbitControls: copyright the three.js authors, under the MIT licence,
// https://github.com/mrdoob/three.js/blob/dev/LICENSE.

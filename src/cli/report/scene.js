// The 3-D view, on three.js.
/* global THREE, decode */
/* exported CloudScene */
'use strict';

class CloudScene {
  /** @param {HTMLElement} host @param {ReportData} data */
  constructor(host, data) {
    this.data = data;
    this.renderer = new THREE.WebGLRenderer({antialias: true, preserveDrawingBuffer: true});
    this.renderer.setPixelRatio(window.devicePixelRatio);
    this.renderer.setClearColor(0x12151c);
    host.append(this.renderer.domElement);

    // A LiDAR's scene is seen from behind and above, a camera's from near the camera.
    this.camera = new THREE.PerspectiveCamera(45, 1, data.radius / 100, data.radius * 200);
    this.camera.up.fromArray(data.zIsUp ? [0, 0, 1] : [0, -1, 0]);
    this.camera.position.fromArray(data.zIsUp ? [-1.5, -0.9, 1.5] : [0.3, -0.3, -2.7]).multiplyScalar(data.radius);
    this.scene = new THREE.Scene();
    this.clouds = data.clouds.map((cloud) =>
      this.add(THREE.Points, cloud.positions, new THREE.PointsMaterial({size: 2, sizeAttenuation: false})));
    this.overlays = data.overlays.map((overlay) => {
      const look = {color: `rgb(${overlay.color})`, depthTest: false, transparent: true};
      return overlay.lines ? this.add(THREE.LineSegments, overlay.positions, new THREE.LineBasicMaterial(look)) :
        this.add(THREE.Points, overlay.positions, new THREE.PointsMaterial({...look, size: 7, sizeAttenuation: false}));
    });

    const resize = () => {
      this.renderer.setSize(host.clientWidth, host.clientHeight);
      this.camera.aspect = host.clientWidth / host.clientHeight;
      this.camera.updateProjectionMatrix();
      this.render();
    };
    new THREE.OrbitControls(this.camera, this.renderer.domElement).addEventListener('change', () => this.render());
    window.addEventListener('resize', resize);
    resize();
  }

  /** @param {any} Kind @param {string} positions @param {any} material @returns {any} */
  add(Kind, positions, material) {
    const geometry = new THREE.BufferGeometry();
    geometry.setAttribute('position', new THREE.BufferAttribute(new Float32Array(decode(positions).buffer), 3));
    const object = new Kind(geometry, material);
    object.matrixAutoUpdate = false;
    this.scene.add(object);
    return object;
  }

  /** @param {string} name A cloud that lacks this colouring is hidden. */
  colorBy(name) {
    this.clouds.forEach((object, i) => {
      const coloring = this.data.clouds[i].colorings.find((each) => each.name === name);
      object.visible = Boolean(coloring);
      if (!coloring) return;
      const colors = decode(coloring.colors);
      const uniform = colors.length === 3;
      if (!uniform) object.geometry.setAttribute('color', new THREE.BufferAttribute(colors, 3, true));
      object.material.color.set(uniform ? `rgb(${colors})` : 0xffffff);
      object.material.vertexColors = uniform ? 0 : 2; // NoColors or VertexColors; later versions take a boolean.
      object.material.needsUpdate = true;
    });
    this.render();
  }

  /** @param {boolean} before */
  showBefore(before) {
    this.clouds.forEach((object, i) => {
      const matrix = this.data.clouds[i].before;
      if (before && matrix) object.matrix.fromArray(matrix);
      else object.matrix.identity();
      object.updateMatrixWorld(true);
    });
    this.render();
  }

  /** @param {number} index @param {boolean} visible */
  showOverlay(index, visible) {
    this.overlays[index].visible = visible;
    this.render();
  }

  render() {
    this.renderer.render(this.scene, this.camera);
  }
}

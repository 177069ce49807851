import api from './index.js';

export const { snapshot, diff, check, render } = api;
